"""Writes, describes and checks images."""
