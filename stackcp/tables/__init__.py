"""Reading files, column types, and the example tables."""
