"""The two ways to set quantities for given routes: `by_program`, and `by_kernel`, which the rest serves."""
