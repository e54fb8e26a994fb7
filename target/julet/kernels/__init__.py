"""Every per-sample and per-frame loop, in the subset of viper that docs/kernels.md describes."""
