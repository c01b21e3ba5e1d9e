"""The one mixed-integer model, in which the data switches features on."""

import sys
from importlib import import_module


def _import_pyomo_lightly() -> None:
    """On meeting scipy, Pyomo loads all of scipy.stats, which takes a second and which we never use."""
    if "pyomo.common.dependencies" in sys.modules:
        return
    import_module("scipy.sparse")
    scipy = sys.modules.pop("scipy")
    try:
        dependencies = import_module("pyomo.common.dependencies")
    finally:
        sys.modules["scipy"] = scipy
    dependencies.scipy_available._callback = None  # should Pyomo rename this, it is only slow again


_import_pyomo_lightly()
