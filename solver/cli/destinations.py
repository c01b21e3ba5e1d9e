"""Places to write to, checked before any work is done."""

from pathlib import Path
from tempfile import TemporaryFile
from typing import TYPE_CHECKING

from solver.cli.output import say
from solver.schema.problems import InputError, Problem

if TYPE_CHECKING:
    from solver.schema.types import Tables

PACKED = (".zip", ".xlsx")


def check_writable(path: Path | None, folder: bool) -> None:
    """Nothing is created, so a command that then fails leaves nothing behind."""
    if path is None:
        return
    try:
        if path.exists() and path.is_dir() != folder:
            raise _refusal(path, "it is a file" if folder else "it is a folder")
        if path.is_file():
            path.open("ab").close()
        TemporaryFile(dir=next(place for place in (path, *path.parents) if _is_ground(place, path))).close()
    except OSError as error:
        raise _refusal(path, (error.strerror or str(error)).lower()) from error


def _is_ground(place: Path, path: Path) -> bool:
    return place.is_dir() if place == path else place.exists()


def _refusal(path: Path, reason: str) -> InputError:
    return InputError(Problem(f"Nothing can be written to {path}: {reason}.", "Give --out another place."))


def check_scenario_out(path: Path | None, overwrite: bool) -> None:
    if path is None:
        return
    if path.suffix.lower() in (".csv", ".xls", ".ods"):
        raise _refusal(path, "a scenario is written as a folder, a .zip or an .xlsx file")
    check_writable(path, folder=path.suffix.lower() not in PACKED)
    if not overwrite and (path.is_file() or any(path.glob("*.csv"))):
        raise InputError(
            Problem(f"{path} already holds data.", "Give --out another place, or add --overwrite.")
        )


def write_scenario(tables: "Tables", path: Path) -> None:
    from solver.files.write import scenario_workbook, scenario_zip, write_folder

    if path.suffix.lower() in PACKED:
        write_file(path, scenario_zip(tables) if path.suffix.lower() == ".zip" else scenario_workbook(tables))
    else:
        write_folder(tables, path)
        say(f"Wrote {path}")


def write_file(path: Path, content: bytes | str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    say(f"Wrote {path}")
