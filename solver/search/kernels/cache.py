"""Whether the kernels can be loaded without compiling them."""

from pathlib import Path

from solver.system.code_cache import code_cache


def is_compiled() -> bool:
    """Each package in this folder is a kernel."""
    kernels = (path.parent.name for path in Path(__file__).parent.glob("*/__init__.py"))
    return all(code_cache(f"{__package__}.{kernel}").is_ready() for kernel in kernels)
