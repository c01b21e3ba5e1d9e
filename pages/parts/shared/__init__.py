"""What several pages build on."""
