"""Compiles a function with numba, and keeps the result in the code cache."""

import pickle
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from solver.system.code_cache import code_cache, short_hash

Function = TypeVar("Function", bound=Callable[..., Any])


class _FunctionCache(NullCache):
    """Stands in for numba's cache, which loads files unchecked and fails on import if it cannot write."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.files = code_cache(function.__module__.rpartition(".")[0])

    def _name(self, signature: Any, codegen: Any) -> str:
        function = self.function
        key = (function.__module__, function.__qualname__, signature, codegen.magic_tuple())
        return f"{function.__name__.strip('_')}-{short_hash(key)}.code"

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)  # numba would also import all that compiling needs, for a third of a second
        content = self.files.load(self._name(signature, context.codegen()))
        return CompileResult._rebuild(context, *pickle.loads(content)) if content else None

    def save_overload(self, signature: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:  # addresses that hold in this process only
            self.files.save(self._name(signature, result.codegen), dumps(result._reduce()))


def compiled(function: Function, **options: Any) -> Function:
    """As `numba.njit(cache=True, **options)`."""
    dispatcher: Any = numba.njit(**options)(function)
    dispatcher._cache = _FunctionCache(function)
    return cast(Function, dispatcher)
