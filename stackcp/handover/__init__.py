"""What leaves a run: predictions for new rows, tables, downloads and saved files."""
