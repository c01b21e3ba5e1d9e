"""What `freshroute app` was asked for, as the server's process learns it."""

import json
import os
from dataclasses import asdict, dataclass
from functools import lru_cache
from pathlib import Path

from solver.workspace.team.sign_in import SignIn
from solver.workspace.team.sign_in_file import read_sign_in

VARIABLE = "FRESHROUTE_SERVING"


@dataclass(frozen=True)
class Serving:
    sign_in_file: str = ""
    scheduler: str = ""
    host_names: tuple[str, ...] = ()  # besides the computer's own

    @classmethod
    def current(cls) -> "Serving":
        told = json.loads(os.environ.get(VARIABLE, "{}"))
        return cls(**told | {"host_names": tuple(told.get("host_names", ()))})

    def environment(self) -> dict[str, str]:
        return {VARIABLE: json.dumps(asdict(self))}

    def sign_in(self) -> SignIn:
        """As the file stands now, so that a change to its lists needs no restart. Raises InputError."""
        try:
            file = Path(self.sign_in_file).stat()
        except OSError:
            return read_sign_in(Path(self.sign_in_file))  # which says what is wrong
        return _read(self.sign_in_file, file.st_mtime_ns, file.st_size, file.st_ino)


@lru_cache(maxsize=1)
def _read(path: str, *version: int) -> SignIn:
    return read_sign_in(Path(path))
