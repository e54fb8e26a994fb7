"""Fits the confidence model: makes tasks from transcribed speech, tries them in noise, and learns from the results."""
