"""The in-memory models that readers yield and compilers take."""
