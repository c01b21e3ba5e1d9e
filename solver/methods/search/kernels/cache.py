"""Whether the kernels can be loaded without compiling them."""

from collections.abc import Collection

from solver.system.code_cache import code_cache

KERNELS = {"tours": "anneal", "quantities": "entries", "stock": "trading"}
"""Each kernel's package, and its module with a `compile_kernel` that compiles every entry point."""


def is_compiled(kernels: Collection[str] = KERNELS) -> bool:
    return all(code_cache(f"{__package__}.{kernel}").is_ready() for kernel in kernels)
