"""What the units of measure that people write stand for."""
