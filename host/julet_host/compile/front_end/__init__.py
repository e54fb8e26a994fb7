"""The parts that take PCM to features."""
