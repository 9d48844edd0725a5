"""The files of statistics programs."""
