"""The base learners: the named ones, a user's own, and how one is fitted."""
