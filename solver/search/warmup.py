"""`python -m solver.search.warmup` compiles the search ahead of a solve."""

from solver.methods.search.warmup import load_kernel

if __name__ == "__main__":
    load_kernel()
