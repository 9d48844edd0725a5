"""Full conformal prediction for each meta-learner, without a refit for each candidate."""
