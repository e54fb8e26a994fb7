"""Trains the neural scorer's weights. Only `network`, `optimiser`, `fitting` and `training` need PyTorch."""
