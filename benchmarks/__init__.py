"""Speed, memory and quality, measured through the command line. See `python -m benchmarks --help`."""
