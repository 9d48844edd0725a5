"""What a teacher hands out: links, a worksheet and a notebook."""
