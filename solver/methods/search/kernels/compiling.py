"""How the kernel's functions are compiled, so that they are quick both to compile and to call."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any, cast

import numba
from numba import types
from numba.core import cgutils
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    models,
    register_jitable,
    register_model,
)

from solver.system.jit import Function, compiled

# Nothing is allocated, so reference counting can be left out.
OPTIONS: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}
_KNOWN_NUMBA = ("0.68.",)  # whose private methods `_LinkedOnly` overrides; any other compiles the slow way
_NEEDLESS_PASSES = ("inline_closure_likes", "inline_overloads", "nopython_rewrites")
"""No step has closures or array expressions, and LLVM does the inlining."""


class _LinkedOnly(JITCodeLibrary):
    """Code that runs only as part of its caller.

    numba would optimise each function and make machine code of it, each time with all that it calls.
    """

    @property
    def codegen(self) -> Any:
        """No step touches Python objects, so none needs the environment that numba would attach to it."""
        return SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _StepCompiler(Compiler):
    def define_pipelines(self) -> Any:
        self.state.library = _LinkedOnly(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        pipelines = super().define_pipelines()
        for pipeline in pipelines:
            pipeline.passes = [entry for entry in pipeline.passes if entry[0].name() not in _NEEDLESS_PASSES]
            pipeline.finalize()
        return pipelines


def step(function: Function) -> Function:
    """A function that only the kernel calls."""
    compiler = _StepCompiler if numba.__version__.startswith(_KNOWN_NUMBA) else Compiler
    return cast(Function, register_jitable(pipeline_class=compiler, **OPTIONS)(function))


def entry(function: Function) -> Function:
    """A function that Python calls. It is kept in the cache, and lets other threads run."""
    return compiled(function, nogil=True, **OPTIONS)


@contextmanager
def quickly() -> Iterator[None]:
    """Collecting garbage and trying to vectorise loops would only make compiling slower."""
    config: Any = numba.config
    collecting, vectorising = gc.isenabled(), config.LOOP_VECTORIZE
    gc.disable()
    config.LOOP_VECTORIZE = 0
    try:
        yield
    finally:
        config.LOOP_VECTORIZE = vectorising
        if collecting:
            gc.enable()


class _Reference(types.Type):
    """A pointer to a named tuple, with its fields. numba would pass the tuple as hundreds of words."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target.instance_class.__name__})")

    @property
    def key(self) -> Any:
        return self.target


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


@infer_getattr
class _ReferenceFields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:  # type: ignore[override]
        return reference.target[reference.target.fields.index(name)]


@lower_getattr_generic(_Reference)
def _read_field(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, reference.target.fields.index(name)))


def _by_reference(typing_context: Any, target: Any) -> Any:
    """Stands in for a named tuple until the calling function returns."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return _Reference(target)(target), generate


by_reference: Any = intrinsic(_by_reference)
