"""The maps and servers that were named on this computer, each with a folder for what is kept of it.

A scenario holds only a key to one of them. So opening somebody else's scenario never reaches a server.
"""

import json
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from solver.inputs.files.saving import save_files
from solver.system.home import home_folder

CREDIT = "Roads © OpenStreetMap contributors"
KEY_LENGTH = 12
ABOUT = "about.json"


@dataclass(frozen=True)
class Source:
    key: str
    name: str  # a map's file name, or a server's address
    is_server: bool

    @property
    def folder(self) -> Path:
        return roads_folder() / self.key

    def remember(self) -> None:
        about = json.dumps({"name": self.name, "is_server": self.is_server})
        save_files([(self.folder / ABOUT, about.encode())])


@dataclass(frozen=True)
class Measured:
    """How a scenario's distances were measured. As text, it is the setting `roads`."""

    key: str
    vehicle: str  # "server" where the server's own profile decides
    time_factor: float

    @classmethod
    def read(cls, text: str) -> "Measured | None":
        parts = re.fullmatch(rf"(van|truck|server) ([0-9a-f]{{{KEY_LENGTH}}}) x(\d+(?:\.\d+)?)", text)
        return cls(parts[2], parts[1], float(parts[3])) if parts else None

    def __str__(self) -> str:
        return f"{self.vehicle} {self.key} x{self.time_factor:g}"

    @property
    def source(self) -> Source | None:
        """None if it was measured on another computer."""
        return _source(self.key)


def roads_folder() -> Path:
    return home_folder() / "roads"


def kept_sources() -> list[Source]:
    """The one that was named last comes first."""
    files = sorted(roads_folder().glob(f"*/{ABOUT}"), key=lambda file: -file.stat().st_mtime)
    return [source for file in files if (source := _source(file.parent.name))]


def _source(key: str) -> Source | None:
    with suppress(OSError, ValueError, TypeError):
        return Source(key, **json.loads((roads_folder() / key / ABOUT).read_bytes()))
    return None
