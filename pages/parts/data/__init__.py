"""Getting the working tables ready to solve."""
