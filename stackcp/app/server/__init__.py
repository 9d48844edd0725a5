"""Starting the server, and what runs round the pages."""
