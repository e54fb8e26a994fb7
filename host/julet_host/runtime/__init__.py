"""Runs an image on a PC."""
