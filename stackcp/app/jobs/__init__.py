"""Work that is done in child processes, away from the pages: fits, and reading uploads."""
