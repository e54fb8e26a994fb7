"""Learns from recordings: alignment, adaptation and the neural scorer's weights."""
