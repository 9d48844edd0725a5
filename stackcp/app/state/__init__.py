"""Each visitor's work, in memory and on disk."""
