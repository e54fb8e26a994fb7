"""The parts of `julet_host.build.lexicon`: from spellings and other phone sets to a model's own phones."""
