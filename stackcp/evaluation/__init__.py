"""Settings in, tested models out: the split, the fits and each method's figures."""
