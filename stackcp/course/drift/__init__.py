"""When things change: coverage under drift."""
