"""The daily routine, which Start and Explore both offer."""
