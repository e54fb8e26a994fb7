"""The parts that give the states their costs."""
