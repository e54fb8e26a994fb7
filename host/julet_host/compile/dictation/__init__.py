"""The parts that search an N-gram."""
