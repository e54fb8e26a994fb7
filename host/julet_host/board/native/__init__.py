"""The compiled kernels as a native .mpy file, which stock firmware can import."""
