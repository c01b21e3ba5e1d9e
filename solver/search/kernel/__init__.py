"""Simulated annealing over visits, quantities and routes, compiled by numba. It sees only arrays."""
