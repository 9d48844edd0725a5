"""Fair to everyone? Marginal coverage, and coverage in each group."""
