"""Compilers from models to the parts of an image. They know nothing of file formats."""
