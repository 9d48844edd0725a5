"""What a test shows and what it cannot, decided once for pages, report and command line."""
