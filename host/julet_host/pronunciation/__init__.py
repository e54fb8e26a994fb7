"""The parts of `julet_host.pronounce`: from spellings and other phone sets to a model's own phones."""
