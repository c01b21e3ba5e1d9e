"""The step in Data that puts the sites on real roads."""
