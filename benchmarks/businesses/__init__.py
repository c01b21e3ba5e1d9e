"""Benchmarks on invented businesses of an ordinary size."""
