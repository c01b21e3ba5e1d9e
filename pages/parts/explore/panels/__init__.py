"""The tabs that explain the chosen plan."""
