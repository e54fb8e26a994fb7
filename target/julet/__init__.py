"""Offline speech recognition for microcontrollers."""

from julet.image import ImageError
from julet.recognizer import Recognizer
from julet.result import Result, Sentence, Word

__all__ = ["ImageError", "Recognizer", "Result", "Sentence", "Word"]
