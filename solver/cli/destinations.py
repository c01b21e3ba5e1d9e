"""Places to write to, checked before any work is done."""

from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryFile
from typing import TYPE_CHECKING

from solver.cli.output import say
from solver.inputs.schema.problems import InputError, Problem

if TYPE_CHECKING:
    from solver.inputs.schema.types import Tables

PACKED = (".zip", ".xlsx")


def check_writable(path: Path | None, folder: bool) -> None:
    """Nothing is created, so a command that then fails leaves nothing behind."""
    if path is None:
        return
    try:
        if path.exists() and path.is_dir() != folder:
            raise _refusal(path, "it is a file" if folder else "it is a folder")
        # An export that is open in Excel is better refused now than after the solve.
        if (file := path / "front.csv" if folder else path).is_file():
            _check_not_held(file)
        nearest = path if path.is_dir() else next(filter(Path.exists, path.parents))
        TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise _refusal(path, (error.strerror or str(error)).lower()) from error


def _check_not_held(file: Path) -> None:
    try:
        file.open("ab").close()
    except PermissionError as error:
        remedy = "Close any program that has it open, or give --out another place."
        raise _refusal(file, "it is in use or read-only", remedy) from error


def _refusal(path: Path, reason: str, remedy: str = "Give --out another place.") -> InputError:
    return InputError(Problem(f"Nothing can be written to {path}: {reason}.", remedy))


def check_scenario_out(path: Path | None, overwrite: bool) -> None:
    if path is None:
        return
    if path.suffix.lower() in (".csv", ".xls", ".ods"):
        raise _refusal(path, "a scenario is written as a folder, a .zip or an .xlsx file")
    check_writable(path, folder=path.suffix.lower() not in PACKED)
    if not overwrite and (path.is_file() or any(path.glob("*.csv"))):
        remedy = "Give --out another place, or add --overwrite."
        raise InputError(Problem(f"{path} already holds data.", remedy))


def write_scenario(tables: "Tables", path: Path) -> None:
    from solver.inputs.files.spreadsheets import workbook_bytes
    from solver.inputs.files.write import scenario_zip, write_folder

    if path.suffix.lower() in PACKED:
        write_file(path, scenario_zip(tables) if path.suffix.lower() == ".zip" else workbook_bytes(tables))
    else:
        write_folder(tables, path)
        say(f"Wrote {path}")


def write_file(path: Path, content: bytes | str) -> None:
    write_files(path.parent, {path.name: content})


def write_files(folder: Path, files: Mapping[str, bytes | str | None]) -> None:
    """All or none of them. A name without content is removed, so that nothing outdated stays beside them."""
    from solver.inputs.files.saving import save_files

    save_files(
        (folder / name, data.encode() if isinstance(data, str) else data) for name, data in files.items()
    )
    for name in (name for name, data in files.items() if data is not None):
        say(f"Wrote {folder / name}")
