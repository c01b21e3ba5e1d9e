"""Earlier work in the workspace."""
