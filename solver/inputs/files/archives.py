"""Open zips, workbooks among them, without unpacking more than the limits allow."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath, PureWindowsPath

from solver.inputs.schema import limits
from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.tables.cells import quoted

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    ValueError,
    RuntimeError,
    KeyError,
)


def damaged() -> InputError:
    message = "The file is damaged or protected by a password, and cannot be opened."
    return InputError(Problem(message, "Save it again, without a password."))


@contextmanager
def open_zip(data: bytes) -> Iterator[zipfile.ZipFile]:
    """`zipfile` never unpacks more than a member's stated size, so the stated sizes can be trusted."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            limits.refuse_bytes(size, limits.UNPACKED_MB, "unpacks to")
            for name in archive.namelist():
                path = PureWindowsPath(name)
                if path.anchor or ".." in path.parts:
                    message = f"It would unpack {quoted(name)} outside its own folder."
                    raise InputError(Problem(message, "Zip the tables again, from inside their folder."))
            yield archive
    except InputError:
        raise
    except (*_DAMAGE, SyntaxError, OverflowError):
        raise damaged() from None


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return not {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}.isdisjoint(archive.namelist())


def is_table_file(name: str) -> bool:
    """Whether a file in a folder or a zip may hold tables, and is not something that a system left there."""
    path = PurePosixPath(name.replace("\\", "/"))
    hidden = any(part.startswith((".", "__MACOSX", "~$")) for part in path.parts)
    suffixes = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".parquet", ".gz")
    return not hidden and path.suffix.lower() in suffixes and path.stem.lower() != "readme"


def table_files(archive: zipfile.ZipFile) -> dict[str, bytes]:
    members = [member for member in archive.infolist() if is_table_file(member.filename)]
    limits.refuse_files([member.file_size for member in members], limits.HISTORY_MB)
    return {member.filename.replace("\\", "/"): archive.read(member) for member in members}
