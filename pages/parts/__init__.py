"""What the pages are made of, by the page that it serves."""
