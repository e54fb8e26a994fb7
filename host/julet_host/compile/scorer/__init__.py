"""The parts that give the states their costs. Each scorer has a class with the methods of `Scorer`."""
