"""A target of numbers, answered with intervals."""
