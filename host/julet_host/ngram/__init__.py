"""What the host does to N-gram models: train, cut, prune, reverse and sample them."""
