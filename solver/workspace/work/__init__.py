"""Carries out one run, wherever its workspace is."""
