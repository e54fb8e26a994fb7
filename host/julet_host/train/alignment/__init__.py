"""Forced alignment: where each word, phone and state of a known sentence lies in a recording."""
