"""Read a scenario from files."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from solver.scenario.build import build_scenario
from solver.scenario.examples import example_path
from solver.scenario.scenario import Scenario


def load_scenario(source: str | Path, tables: Mapping[str, Path] | None = None) -> Scenario:
    folder = Path(source) if Path(source).exists() else example_path(str(source))
    paths = {path.stem: path for path in folder.glob("*.csv")} | dict(tables or {})
    return build_scenario(
        {name: pd.read_csv(path, dtype=str, na_filter=False) for name, path in paths.items()}
    )
