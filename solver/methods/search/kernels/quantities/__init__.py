"""The kernel that sets quantities, product by product."""
