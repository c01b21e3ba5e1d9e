"""Plans, the independent evaluator, and exports."""
