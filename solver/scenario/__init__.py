"""What a planner gives: tables, their checks, and the scenario built from them."""
