"""Trains the neural scorer's weights. Only `network`, `optimiser` and `trainer` need PyTorch."""
