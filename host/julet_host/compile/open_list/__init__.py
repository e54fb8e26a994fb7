"""The parts that search lists whose names are set on the board."""
