"""What answers questions about roads."""
