"""Arrays in, arrays out: ranks, full conformal prediction on the meta-learner, metrics."""
