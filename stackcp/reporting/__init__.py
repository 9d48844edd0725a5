"""Results as tables, charts, slides and files."""
