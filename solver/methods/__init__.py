"""Ways to solve a scenario, behind one signature and one registry."""
