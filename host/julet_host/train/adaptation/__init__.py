"""Fits an acoustic model to a speaker, microphone or room, from transcribed recordings."""
