"""The forecast's error and band on real sales, without solving.

    python -m benchmarks.forecast_errors FOLDER

FOLDER holds the scenarios `bakery` and `grocer`. Their last weeks are forecast, seven days at a time.
"""

import sys
from datetime import timedelta
from pathlib import Path

from benchmarks.harness import Line
from solver.forecast.sales import WEEK
from solver.routine.accuracy import past_forecasts
from solver.routine.backtest import possible_days
from solver.scenario.build import build_scenario
from solver.scenario.load import load_scenario

CASES = {"bakery": (8, 0.165), "grocer": (3, 0.328)}  # the weeks that are scored, and the target


def measure(folder: Path, weeks: int, most: float) -> list[Line]:
    """Sales are what is scored, so the forecast is not told which days sold out."""
    tables = load_scenario(folder).tables
    scenario = build_scenario({**tables, "history": tables["history"].drop(columns="sold_out")})
    first = possible_days(scenario)[1] - timedelta(WEEK * weeks - 1)
    found = past_forecasts(scenario, first, WEEK * weeks).errors()
    error, band = found["error"], found["in_band"]
    return [
        Line(
            f"{folder.name}: error over {weeks} weeks from {first}",
            f"{error:.2%}; usual rule {found['usual_error']:.1%}",
            f"at most {most:.1%}",
            error <= most,
        ),
        Line(f"{folder.name}: days within the 80% band", f"{band:.1%}", "75% to 85%", 0.75 <= band <= 0.85),
    ]


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    print(Line.HEADER)
    for name, case in CASES.items():
        print(*measure(Path(sys.argv[1], name), *case), sep="\n", flush=True)
