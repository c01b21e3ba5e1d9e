"""Run benchmarks by name, and print their figures as a Markdown table."""

import argparse
import os
import platform
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks import cases, families, gaps, moves, public, waits
from benchmarks.businesses import fronts, in_seconds, large, quantities, sites, weeks
from benchmarks.harness import Bench, Line
from benchmarks.process import python
from benchmarks.routing import public as routing
from benchmarks.routing import routers

ROWS = cases.ROWS | families.ROWS | gaps.ROWS | public.ROWS | waits.ROWS
ROWS |= large.ROWS | fronts.ROWS | quantities.ROWS | routing.ROWS | weeks.ROWS | moves.ROWS
ROWS |= in_seconds.ROWS | sites.ROWS | routers.ROWS

# These measure something other than a solve, and print their own tables.
SCRIPTS = {
    "reading": "reading demand for 1,000 retailers, and refusing input past the limits",
    "published-plans": "the evaluator on three published plans",
    "past-sales": "forecasting 6 million rows, and planning the dairy for a spread",
    "redraw": "selecting another plan in a real browser",
    "editing": "an edit of the dairy, priced and redrawn in a real browser",
    "first-use": "from the app's start with an empty code cache to a plan, in a real browser",
    "journal": "a year of mornings for the dairy, and 100 kills of next-day",
    "team.crowd": "20 planners at once on a server with sign-in",
    "team.kills": "100 kills of a worker or the server",
}


def _parser() -> argparse.ArgumentParser:
    summaries = {name: row.summary for name, row in ROWS.items()} | SCRIPTS
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description=__doc__,
        epilog="rows:\n" + "\n".join(f"  {name:17}{summary}" for name, summary in summaries.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("rows", nargs="+", choices=summaries, metavar="ROW")
    add("--instances", type=Path, metavar="DIR", help="holds irp/, prp/, routing/ and the known costs")
    add("--seeds", type=int, nargs="+", metavar="N", help="default: 0 1 2 for short single runs, else 0")
    add("--only", nargs="+", metavar="TEXT", help="only the instances or families with this in their name")
    add("--results", type=Path, default=Path("out/benchmarks"), metavar="DIR", help="where runs are kept")
    add("--reuse", action="store_true", help="take reference runs from the results folder where it has them")
    add("--rival-seconds", type=float, metavar="S", help="the most time that a reference run gets")
    add("--side-by-side", action="store_true", help="run single-threaded references together, one to a core")
    add("--seconds", type=float, metavar="S", help="another time limit for the measured runs")
    return parser


def _hardware() -> str:
    processor = platform.machine()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next(line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    memory = psutil.virtual_memory().total / 2**30
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    software = f"{platform.system()}, Python {platform.python_version()}"
    return f"{processor}, {cores} cores, {memory:.0f} GiB, {software}"


def _print_table(bench: Bench, names: list[str]) -> bool:
    """Whether every row could be measured. A row that fails does not cost the others their turn."""
    python("-m", "solver.search.warmup")
    bench.prepare(job for name in names for job in ROWS[name].references(bench))
    print(Line.HEADER, flush=True)
    complete = True
    for name in names:
        try:
            for line in ROWS[name].lines(bench):
                print(line, flush=True)
        except (ChildProcessError, FileNotFoundError) as error:
            print(error, file=sys.stderr)
            print(Line(name, "could not be measured", met=False), flush=True)
            complete = False
    return complete


def _run_script(name: str, instances: Path | None) -> bool:
    arguments = [str(instances)] if name == "published-plans" else []
    print(flush=True)
    return not subprocess.call([sys.executable, "-m", f"benchmarks.{name.replace('-', '_')}", *arguments])


def main() -> int:
    parser = _parser()
    choices = vars(parser.parse_args())
    names = choices.pop("rows")
    bench = Bench(**choices)
    needs_instances = [
        name for name in names if name == "published-plans" or name in public.ROWS | routing.ROWS
    ]
    if needs_instances and not (bench.instances and bench.instances.is_dir()):
        parser.error(f"{needs_instances[0]} needs --instances, the folder of public instances")

    print(_hardware(), end="\n\n")
    rows = [name for name in names if name in ROWS]
    done = [_print_table(bench, rows)] if rows else []
    done += [_run_script(name, bench.instances) for name in names if name in SCRIPTS]
    return 0 if all(done) else 1


if __name__ == "__main__":
    sys.exit(main())
