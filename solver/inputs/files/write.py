"""Write a scenario's tables so that they read back identically."""

import io
import zipfile
from pathlib import Path

import pandas as pd

from solver.inputs.files.saving import save_files
from solver.inputs.files.spreadsheets import csv_bytes
from solver.inputs.schema.columns import SETTINGS, TABLES
from solver.inputs.schema.types import Tables

_TEMPLATE_PERIODS = 7


def scenario_zip(tables: Tables) -> bytes:
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, frame in tables.items():
            member = zipfile.ZipInfo(f"{name}.csv")  # with no date, the same tables give the same bytes
            member.external_attr = 0o644 << 16
            archive.writestr(member, csv_bytes(frame), zipfile.ZIP_DEFLATED)
    return out.getvalue()


def folder_files(tables: Tables, *, packed: bool = False) -> dict[str, bytes | None]:
    """By name, with None for those of an earlier scenario. A `packed` history goes as Parquet."""
    files: dict[str, bytes | None] = dict.fromkeys(
        [*(f"{name}.csv" for name in TABLES), "history.parquet", "history.csv.gz"]
    )
    for name, frame in tables.items():
        if packed and name == "history":
            files["history.parquet"] = frame.to_parquet(index=False, compression="zstd")
        else:
            files[f"{name}.csv"] = csv_bytes(frame)
    return files


def write_folder(tables: Tables, path: str | Path) -> None:
    """One CSV file per table. Tables that an earlier scenario left in the folder are removed."""
    save_files((Path(path, name), content) for name, content in folder_files(tables).items())


def template_tables() -> Tables:
    """Every table with its columns and no rows, except that the settings are listed with blank values."""
    columns = {name: list(table.columns) for name, table in TABLES.items()}
    columns["demand"] = ["retailer", "product", *(str(t + 1) for t in range(_TEMPLATE_PERIODS))]
    tables = {name: pd.DataFrame(columns=headers, dtype=str) for name, headers in columns.items()}
    return tables | {"settings": pd.DataFrame({"setting": list(SETTINGS), "value": ""}, dtype=str)}
