"""Measures julet on the recordings in ../shared, and writes the figures of docs/performance.md."""
