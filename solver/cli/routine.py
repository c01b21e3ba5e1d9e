"""The commands that plan one day after another: backtest and next-day."""

import json
import math
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from solver.cli import arguments as args
from solver.cli.destinations import check_writable, write_files
from solver.cli.output import INTERRUPTED, NO_PLAN, print_table, report, say
from solver.cli.watch import Clock, follow, progress_bar
from solver.inputs.schema.problems import InputError, Problem

if TYPE_CHECKING:
    from solver.routine.findings import Backtest
    from solver.scenario.scenario import Settings

SCENARIO_FOLDER = "scenario"


def backtest(
    source: args.Source,
    first: Annotated[
        str,
        Option(
            "--from",
            metavar="DATE",
            help="The first day. By default, the days are the last of the history.",
            show_default=False,
        ),
    ] = "",
    days: Annotated[int, Option(metavar="N", help="How many days to go through.")] = 28,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write summary.csv, days.csv and products.csv here.")
    ] = None,
    availability: Annotated[
        str,
        Option(
            metavar="SHARE", help="Plan for this, such as 97%, and not for most profit.", show_default=False
        ),
    ] = "",
    day_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="Time to plan each day. By default it goes by size.")
    ] = None,
    seed: args.Seed = 0,
    iterations: args.Iterations = None,
    table: args.TableFiles = None,
    set_: args.SettingValues = None,
) -> None:
    """Plan past days one by one, and compare the outcome with the usual rule's.

    Ctrl+C stops it, with the days done so far.
    """
    check_writable(out, folder=True)
    from solver.inputs.files.spreadsheets import csv_bytes
    from solver.methods.job.options import Options
    from solver.routine.backtest import backtest_iter, seconds_a_day

    start, share = _date(first), args.share("--availability", availability)
    scenario, found = args.open_scenario(source, table, set_), None
    options = Options(
        time_limit=seconds_a_day(scenario) if day_limit is None else day_limit,
        seed=seed,
        iterations=iterations,
    )
    with progress_bar() as bar:
        task = bar.add_task("Forecasting", total=days, found="")
        try:
            for found in backtest_iter(scenario, start, days, options, availability=share):
                bar.update(task, completed=found.done, description=f"{found.done} of {days} days")
                if bar.disable and found.done % 7 == 0:
                    bar.console.print(f"{found.done} of {days} days done.")
        except KeyboardInterrupt:
            bar.console.print(f"Stopped after {found.done if found else 0} of {days} days.")
    if found is None:
        raise typer.Exit(INTERRUPTED)
    if out:
        tables = {"summary": found.summary(), "days": found.days, "products": found.products}
        write_files(out, {f"{name}.csv": csv_bytes(frame.round(6)) for name, frame in tables.items()})
    _print_findings(found, scenario.settings)


def _date(text: str) -> date | None:
    try:
        return date.fromisoformat(text) if text else None
    except ValueError:
        raise InputError(Problem(f"--from: '{text}' is not a date.", "Write it like 2027-01-04.")) from None


def _print_findings(found: "Backtest", settings: "Settings") -> None:
    from solver.routine.findings import summary_in_words

    words = summary_in_words(found, settings)
    print_table(
        ["", *words.columns],
        [[str(label), *row] for label, row in zip(words.index, words.to_numpy(), strict=True)],
    )
    for line in (*found.verdict(settings), *found.notes):
        say(line)
    if math.isfinite(in_band := found.forecast["in_band"]):
        say(f"The forecast's 80% band held {in_band:.1%} of the days.")


def next_day(
    source: args.Source,
    plan: args.PlanPath,
    out: Annotated[Path, Option(metavar="DIR", help="Export today's plans here, with their scenario.")],
    sales: Annotated[
        list[Path] | None, Option(metavar="FILE", help="The sales since the plan's first day. Repeatable.")
    ] = None,
    stock: Annotated[
        Path | None, Option(metavar="FILE", help="This morning's count, in place of the estimate.")
    ] = None,
    points: args.Points = 20,
    time_limit: args.TimeLimit = 30,
    seed: args.Seed = 0,
    iterations: args.Iterations = None,
    table: args.TableFiles = None,
    set_: args.SettingValues = None,
) -> None:
    """Add the new sales, and plan today at the trade-off of yesterday's plan.

    Tomorrow, give DIR/scenario and DIR. They may be in the folder that --out names.
    """
    clock = Clock()
    check_writable(out, folder=True)
    from solver.cli import exports
    from solver.inputs.files.spreadsheets import csv_bytes
    from solver.inputs.files.write import folder_files
    from solver.methods.job.options import Options
    from solver.plans.measures import MEASURES, WEEKLY
    from solver.plans.wording import measure_text
    from solver.routine import next_day as routine
    from solver.routine.changes import what_changed
    from solver.routine.morning import morning_iter
    from solver.routine.trade_off import plan_at, trade_off_of

    earlier = args.open_scenario(source, table, set_)
    carried_out = exports.open_plan(earlier, plan)
    export, front, index = exports.chosen_from(plan)
    trade_off = trade_off_of(earlier, front, index, exports.saved_trade_off(export))
    sold = routine.read_table({str(file): file.read_bytes() for file in sales}) if sales else None
    count = routine.read_table({str(stock): stock.read_bytes()}) if stock else None
    scenario = routine.next_day(earlier, carried_out, sold, count)
    report(problem for problem in scenario.remarks if problem not in earlier.remarks)
    options = Options(
        objectives=front.objectives, points=points, time_limit=time_limit, seed=seed, iterations=iterations
    )
    result = follow(
        morning_iter(earlier, carried_out, scenario, clock.fit(options, scenario, exporting=True)), clock
    )
    if not len(result.front):
        say(result.message)
        raise typer.Exit(NO_PLAN)
    chosen = plan_at(scenario, result.front, trade_off)
    standing = not set(WEEKLY).isdisjoint(front.objectives)
    changes = what_changed(earlier, carried_out, scenario, result.front[chosen].plan, standing=standing)
    beside: dict[str, bytes | None] = {
        f"{SCENARIO_FOLDER}/{name}": content
        for name, content in folder_files(scenario.tables, packed=True).items()
    }
    beside["changes.csv"] = csv_bytes(changes.quantities)
    beside["week_changes.csv"] = None if changes.from_week is None else csv_bytes(changes.from_week)
    exports.save(scenario, result.front, chosen, options, out, {"trade_off": json.dumps(trade_off)}, beside)
    assert scenario.dates
    say(f"{scenario.settings.name}, {scenario.dates[0]:%A} {scenario.dates[0]}. {result.message}")
    then, now = front[index].measures, result.front[chosen].measures
    rows = [
        [MEASURES[name].label, *(measure_text(name, day[name], scenario.settings) for day in (then, now))]
        for name in front.objectives
    ]
    print_table(["", f"Plan {index + 1} before", f"Plan {chosen + 1} now"], rows)
    for line in changes.summary:
        say(line)
    say(
        f"Today's plan is in {exports.plan_folder(out, chosen)}, and its scenario in {out / SCENARIO_FOLDER}."
    )
