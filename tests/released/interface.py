"""Describes the public names and the commands as plain data, and finds what would break a user's script.

`interface.json` is the description of the released version. After a release, renew it with
`python -m tests.released.interface`.
"""

import dataclasses
import inspect
import json
import typing
from pathlib import Path

import typer

import solver
from solver.cli import app

RELEASED = Path(__file__).with_suffix(".json")
REQUIRED = "required"
_PROTOCOLS = ("__len__", "__iter__", "__getitem__", "__contains__")


def _default(value):
    """Of a dataclass only what was chosen, so that a field added to it changes nothing here."""
    if value is inspect.Parameter.empty:
        return REQUIRED
    if dataclasses.is_dataclass(value):
        fields = ((field, getattr(value, field.name)) for field in dataclasses.fields(value))
        return type(value).__name__ + repr({f.name: held for f, held in fields if held != f.default})
    return value.__name__ if callable(value) else repr(value)


def signature(function):
    """Each way to pass an argument, by position or by name, with its default."""
    ways = {}
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        default, kind = _default(parameter.default), parameter.kind
        if kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            ways["*" if kind == parameter.VAR_POSITIONAL else "**"] = "any"
        elif kind == parameter.KEYWORD_ONLY:
            ways[parameter.name] = default
        else:
            ways[parameter.name] = f"{position}: {default}"
    return ways


def _members(name, cls):
    fields = {field for base in cls.__mro__ for field in getattr(base, "__annotations__", ())}
    own = {member for base in cls.__mro__ if base.__module__.startswith("solver") for member in vars(base)}
    for member in sorted(fields | own):
        if not member.startswith("_") or member in _PROTOCOLS:
            value = getattr(cls, member, None)
            if inspect.isroutine(value) and callable(value):
                yield f"{name}.{member}()", signature(value)
            else:
                yield f"{name}.{member}", {}


def _classes_in(annotation):
    if inspect.isclass(annotation) and annotation.__module__.startswith("solver"):
        yield annotation
    for part in typing.get_args(annotation):
        yield from _classes_in(part)


def _flags(command):
    flags, position = {}, 0
    for parameter in command.params:
        default = REQUIRED if parameter.required else repr(parameter.default)
        if parameter.param_type_name == "argument":
            flags[f"argument {position}"] = f"{'many' if parameter.nargs < 0 else 'one'}: {default}"
            position += 1
        else:
            form = "switch" if parameter.is_flag else "many" if parameter.multiple else "one"
            flags |= dict.fromkeys([*parameter.opts, *parameter.secondary_opts], f"{form}: {default}")
    return flags


def describe():
    found = {}
    for name in solver.__all__:
        value = getattr(solver, name)
        found[f"{name}()"] = signature(value)
        # What a function returns is public too, although it cannot be imported.
        for cls in _classes_in(
            value if inspect.isclass(value) else inspect.signature(value).return_annotation
        ):
            found.update(_members(cls.__name__, cls))
    for name, command in typer.main.get_command(app).commands.items():
        found[f"freshroute {name}"] = _flags(command)
    return found


def breaks(released, today):
    """An addition is no break unless it is required, and nor is giving a default to what was required."""
    for name, before in released.items():
        if name not in today:
            yield f"{name} is gone"
            continue
        for key in before | today[name]:
            old, new = before.get(key), today[name].get(key)
            if old is None:
                fits = not new.endswith(REQUIRED)
            elif old.endswith(REQUIRED):
                fits = new is not None and new.startswith(old.removesuffix(REQUIRED))
            else:
                fits = new is not None and (new == old or new.partition(": ")[2] == old)
            if not fits:
                yield f"{name}: {key} was {old}, and is {new}"


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(parts)}" for name, parts in sorted(describe().items()))
    RELEASED.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
