"""From the bytes of a file to a grid of cells, or to columns that the file has typed."""
