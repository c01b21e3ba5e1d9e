"""Plans one day after another from sales."""
