"""A target of labels, answered with sets."""
