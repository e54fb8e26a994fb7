"""The parts that search grammars and word lists."""
