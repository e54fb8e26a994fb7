"""Word automata: how every kind of grammar becomes one deterministic, minimal `Grammar`."""
