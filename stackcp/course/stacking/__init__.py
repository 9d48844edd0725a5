"""Many models: stacking, with out-of-fold predictions."""
