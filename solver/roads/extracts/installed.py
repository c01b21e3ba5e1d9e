"""The parts of OSRM that the `roads` extra installs. Where they lie differs between its releases."""

import ctypes
import os
import platform
import sys
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

from solver.inputs.schema.problems import InputError, Problem

_PACKAGE = "osrm-bindings"
IS_WINDOWS = sys.platform == "win32"
INSTALL = 'pip install ".[roads]"'


def is_installed() -> bool:
    return all(find_spec(name) for name in ("osrm", "osmium"))


def what_to_do() -> str:
    """For those without the extra."""
    if sys.platform == "darwin" and platform.machine() == "x86_64":
        return "It is not built for Intel Macs, so use an OSRM server."
    if sys.version_info < (3, 12):
        here = platform.python_version()
        return f"It needs Python 3.12 or newer, and this is {here}. Install FreshRoute there with: {INSTALL}"
    return f"In FreshRoute's folder, with its environment active, run: {INSTALL}"


def require_extra() -> None:
    if not is_installed():
        raise InputError(Problem("Reading a map file takes the roads extra, which is missing.", what_to_do()))


def version() -> str:
    return metadata.version(_PACKAGE)


def program(name: str) -> Path:
    return _file(f"osrm-{name}", f"osrm-{name}.exe")


def car_profile() -> Path:
    return _file("car.lua")


def environment() -> dict[str, str]:
    """On Windows, the programs find their libraries only through PATH."""
    libraries = Path(str(metadata.distribution(_PACKAGE).locate_file("osrm_bindings.libs")))
    return os.environ | {"PATH": os.pathsep.join([str(libraries), os.environ.get("PATH", "")])}


def plain_path(folder: Path) -> str:
    """On Windows, OSRM reads only paths in plain letters. Most disks there have such a name for a folder."""
    return _short_name(str(folder)) if IS_WINDOWS and not str(folder).isascii() else str(folder)


def _short_name(path: str) -> str:
    if sys.platform == "win32":
        name = ctypes.create_unicode_buffer(32_768)
        if ctypes.windll.kernel32.GetShortPathNameW(path, name, len(name)):
            return name.value
    return path


def _file(*names: str) -> Path:
    for file in metadata.files(_PACKAGE) or ():
        if file.name in names:
            return Path(str(file.locate()))
    raise InputError(Problem(f"The installed {_PACKAGE} has no {names[0]}.", f"Install it again: {INSTALL}"))
