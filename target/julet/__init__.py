"""Offline speech recognition for microcontrollers."""
