"""The `freshroute` command. Each command imports what it needs when it runs, so that start-up is quick."""

import contextlib
import gc
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

import typer

from solver.cli import (
    choosing,
    editing,
    forecasting,
    journal,
    roads,
    routine,
    scenarios,
    serving,
    solving,
    trials,
)
from solver.cli.output import BAD_INPUT, INTERRUPTED, report, warn
from solver.inputs.schema.problems import InputError

app = typer.Typer(
    help="Plan production, stock, routes and crates for fresh food, and choose from the trade-offs.",
    epilog="Exit status: 0 done, 2 bad input, 3 no feasible plan or a broken rule.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)

for command in (
    *(serving.app, solving.solve, scenarios.check, solving.explain),
    *(scenarios.examples, scenarios.generate, scenarios.convert, scenarios.changes),
    *(choosing.choose, choosing.diff, choosing.compare, trials.sweep, trials.stress),
    *(editing.edit, solving.replan, scenarios.next_horizon, trials.hand_over),
    *(forecasting.forecast, routine.backtest, journal.next_day),
    *(journal.undo, journal.results, journal.trace),
    roads.roads,
    *(serving.backup, serving.accounts),
):
    app.command(short_help=str(command.__doc__).splitlines()[0])(command)


def run(arguments: Sequence[str]) -> int:
    """Run one command, and give its exit status."""
    try:
        app(list(arguments), prog_name="freshroute")
    except SystemExit as ending:
        return int(ending.code or 0)
    except InputError as error:
        report(error.problems)
        return BAD_INPUT
    except OSError as error:
        warn(f"Error: {error.filename or 'A file'} could not be used: {error.strerror or error}.")
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0


def main() -> NoReturn:
    gc.set_threshold(100_000)  # at the default, collecting takes a tenth of the time spent importing
    streams = [stream for stream in (sys.stdout, sys.stderr) if isinstance(stream, io.TextIOWrapper)]
    for stream in streams:
        stream.reconfigure(errors="replace")  # a shop's name may not exist in the terminal's encoding
    status = run(sys.argv[1:])
    for stream in streams:
        with contextlib.suppress(OSError):
            stream.flush()
    # A solver thread may be deep in compiled code, and freeing a large model takes seconds.
    os._exit(status)
