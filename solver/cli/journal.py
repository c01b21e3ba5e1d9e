"""The commands of a business that plans every morning: next-day, undo, results and trace."""

import sys
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from solver.cli import arguments as args
from solver.cli.destinations import check_writable, write_files
from solver.cli.output import NO_PLAN, caution, print_table, report, say, warn
from solver.cli.watch import Clock, follow
from solver.inputs.schema.problems import InputError, Problem

if TYPE_CHECKING:
    from solver.methods.job.options import Options
    from solver.routine.arrivals.review import MorningReview
    from solver.routine.journal.journal import Journal

DayFolder = Annotated[Path, Argument(metavar="DIR", help="A folder that next-day has written.")]


def next_day(
    source: args.Source,
    plan: args.PlanPath,
    out: Annotated[
        Path, Option(metavar="DIR", help="Export today's plans here, with their scenario and the journal.")
    ],
    sales: Annotated[
        list[Path] | None, Option(metavar="FILE", help="The sales since the plan's first day. Repeatable.")
    ] = None,
    stock: Annotated[
        list[Path] | None, Option(metavar="FILE", help="This morning's count, in place of the estimate.")
    ] = None,
    orders: Annotated[list[Path] | None, Option(metavar="FILE", help="New or changed firm orders.")] = None,
    delivered: Annotated[
        list[Path] | None, Option(metavar="FILE", help="What was delivered, where it differed from the plan.")
    ] = None,
    crates: Annotated[
        list[Path] | None, Option(metavar="FILE", help="This morning's count of crates.")
    ] = None,
    day: Annotated[
        str,
        Option(
            metavar="DATE",
            help="The day to plan. By default, the one after the last whole day of sales.",
            show_default=False,
        ),
    ] = "",
    accept: Annotated[
        list[str] | None,
        Option(metavar="DOUBT", help="Go on in spite of this, as a refusal says. Repeatable."),
    ] = None,
    points: args.Points = 20,
    time_limit: args.TimeLimit = 30,
    seed: args.Seed = 0,
    iterations: args.Iterations = None,
    table: args.TableFiles = None,
    set_: args.SettingValues = None,
) -> None:
    """Add what happened to the journal, and plan today at the trade-off of yesterday's plan.

    Tomorrow, give DIR/scenario and DIR. They may be in the folder that --out names.
    """
    clock = Clock()
    check_writable(out, folder=True)
    from solver.cli import day_folder
    from solver.inputs.files.switching import sole_writer
    from solver.methods.job.options import Options
    from solver.routine.arrivals.review import review_morning
    from solver.routine.next_day import given_files

    options = Options(points=points, time_limit=time_limit, seed=seed, iterations=iterations)
    said = args.pairs("--accept", [text if "=" in text else f"{text}=accept" for text in accept or ()])
    answers, wanted = {"no_sales": "accept"} | args.pairs("--set", set_) | said, args.day("--day", day)
    files, kinds = given_files(sales=sales, stock=stock, orders=orders, delivered=delivered, crates=crates)
    with sole_writer(out):
        journal, printed = day_folder.carried_on(source, plan, out, table, set_)
        review = review_morning(journal, files, kinds, answers, wanted, day_folder.remembered(journal))
        _print_review(review, journal)
        review.record()
        day_folder.remember(journal, review.remembered)
        _plan_today(journal, options, clock, out, printed)


def _print_review(review: "MorningReview", journal: "Journal") -> None:
    from solver.inputs.tables.settings import is_for_reading
    from solver.plans.wording import amount, counted
    from solver.routine.arrivals.sheets import KINDS

    for sheet in (sheet for sheet in review.sheets if len(sheet.rows)):
        days = " to ".join(f"{day:%a} {day}" for day in sorted({*sheet.days[:1], *sheet.days[-1:]}))
        unit = "crates" if sheet.kind == "crates" else journal.adopted.scenario.settings.unit
        total = amount(sheet.total, unit)
        sites = counted(sheet.shops, "site" if sheet.kind in ("stock", "crates") else "shop")
        say(f"{sheet.source}: {', '.join(filter(None, (KINDS[sheet.kind].lower(), days, sites, total)))}.")

    def with_flag(problem: Problem) -> Problem:
        choice, refused = problem.choice, problem.severity == "error"
        if not choice or is_for_reading(choice.setting):
            return problem
        values = [value for value, _ in choice.answers if refused or value != choice.answer]
        flags = " or ".join(
            f"--accept {choice.setting}" + f"={value}" * (len(choice.answers) > 1) for value in values
        )
        more = f"{'To go on' if refused else 'If that is wrong'}, add {flags}." if flags else ""
        return replace(problem, remedy=f"{problem.remedy} {more}".strip())

    if not review.ready:
        raise InputError(map(with_flag, review.problems))
    report(map(with_flag, review.problems))


def _plan_today(
    journal: "Journal", options: "Options", clock: Clock, out: Path, printed: tuple[Problem, ...]
) -> None:
    from solver.cli import day_folder, exports
    from solver.inputs.files.spreadsheets import csv_bytes
    from solver.plans.evaluator.evaluate import evaluate
    from solver.plans.losers import who_loses_today
    from solver.plans.measures import MEASURES
    from solver.plans.objectives import is_weekly
    from solver.plans.wording import measure_text
    from solver.routine.changes import what_changed
    from solver.routine.morning import morning_iter
    from solver.routine.trade_off import far_from, plan_at

    before, scenario = journal.adopted, journal.scenario()
    report(problem for problem in scenario.remarks if problem not in printed)
    earlier, options = before.in_terms_of(scenario), replace(options, objectives=before.objectives)
    result = follow(morning_iter(*earlier, scenario, clock.fit(options, scenario, exporting=True)), clock)
    if not len(front := result.front):
        say(result.message)
        raise typer.Exit(NO_PLAN)
    chosen = plan_at(scenario, front, before.trade_off)
    changes = what_changed(*earlier, scenario, front[chosen].plan, standing=is_weekly(front.objectives))
    journal.adopt(scenario, front[chosen], before.objectives, before.trade_off, {"plan": chosen + 1})
    beside = {
        "changes.csv": csv_bytes(changes.quantities),
        "week_changes.csv": None if changes.from_week is None else csv_bytes(changes.from_week),
    }
    day_folder.save_day(journal, scenario, front, chosen, options, out, beside)

    say(f"{scenario.settings.name}, {journal.today:%A} {journal.today}. {result.message}")
    both, rows = (before.measures, front[chosen].measures), []
    for name in front.objectives:
        texts = (measure_text(name, one.get(name, float("nan")), scenario.settings) for one in both)
        rows.append([MEASURES[name].label, *texts])
    print_table(["", f"Plan {before.ref.get('plan', 1)} before", f"Plan {chosen + 1} now"], rows)
    for line in changes.summary:
        say(line)
    for line in who_loses_today(scenario, evaluate(scenario, front[chosen].plan)):
        say(line, "yellow")
    if flag := far_from(scenario, front, chosen, before.trade_off, before.measures):
        caution(flag)
    say(f"Today's plan is in {exports.plan_folder(out, chosen)}, and its scenario in {out / 'scenario'}.")


def undo(folder: DayFolder) -> None:
    """Take back the last morning, so that the folder holds the day before and its plan again."""
    from solver.cli import day_folder
    from solver.inputs.files.switching import sole_writer
    from solver.methods.fitting.fit import fit_plan
    from solver.methods.job.options import Options
    from solver.plans.evaluator.evaluate import evaluate
    from solver.plans.front.front import Front, Solution
    from solver.routine.journal.folder import open_journal

    open_journal(folder)
    with sole_writer(folder):
        journal = open_journal(folder)
        undone = journal.today
        journal.undo()
        scenario, adopted = journal.scenario(), journal.adopted
        found = evaluate(scenario, plan := adopted.in_terms_of(scenario)[1])
        if not found.feasible and not (found := evaluate(scenario, fit_plan(scenario, plan))).feasible:
            message = f"Nothing was undone, as the plan for {journal.today} breaks a rule. {found.broken[0]}"
            raise InputError(Problem(message, f"Correct the reports with next-day --day {undone}."))
        front = Front(adopted.objectives, (Solution(found.plan, found.measures),))
        gone = dict.fromkeys(("changes.csv", "week_changes.csv"))
        day_folder.save_day(journal, scenario, front, 0, Options(), folder, gone)
    say(f"The morning of {undone} is undone, and {folder} holds {journal.today} again.")


def results(
    folder: DayFolder,
    out: Annotated[
        Path | None,
        Option(metavar="DIR", help="Write days.csv, weeks.csv, retailers.csv and products.csv here."),
    ] = None,
    first: Annotated[str, Option("--from", metavar="DATE", help="The first day.", show_default=False)] = "",
    last: Annotated[str, Option("--to", metavar="DATE", help="The last day.", show_default=False)] = "",
) -> None:
    """Say what was really sold, wasted and earned, beside what the plans promised."""
    check_writable(out, folder=True)
    from solver.inputs.files.spreadsheets import csv_bytes
    from solver.plans.wording import amount, percent
    from solver.routine.journal import results as journal_results
    from solver.routine.journal.folder import open_journal

    journal = open_journal(folder)
    found = journal_results.results(journal, args.day("--from", first), args.day("--to", last))
    if out and any((out / f"{name}.csv").is_file() for name in ("plant", "front")):
        raise InputError(Problem(f"{out} holds a scenario or an export.", "Give --out a folder of its own."))
    settings, rows = journal.adopted.scenario.settings, []
    units = {"sold": settings.unit, "waste": settings.unit, "availability": None, "profit": settings.currency}
    for week in found.weeks.fillna(1.0).to_dict("records"):
        row = [str(week["date"]), f"{week['days']:.0f}"]
        for name, unit in units.items():
            pair = (week[name], week[f"promised_{name}"])
            texts = (percent(round(one, 3)) if unit is None else amount(round(one), unit) for one in pair)
            row.append("{} ({})".format(*texts))
        rows.append(row)
    print_table(["Week of", "Days", "Sold", "Waste", "Availability", "Profit"], rows)
    if rows:
        say("In brackets is what the plans promised. Waste and availability are estimates.")
    else:
        say("None of these days is over yet.")
    if change := round(found.days["stock_change"].sum()):
        way = "rose" if change > 0 else "fell"
        say(f"Stock {way} by {amount(abs(change), settings.currency)} at cost, which the profit leaves out.")
    if estimated := found.days["shops_estimated"].sum():
        say(f"For {estimated:,.0f} shops' days no sales were reported, and the forecast stands in.")
    if out:
        write_files(out, {f"{name}.csv": csv_bytes(table.round(6)) for name, table in vars(found).items()})


def trace(
    folder: DayFolder,
    made: Annotated[str, Option(metavar="DATE", help="The day on which the batch was made.")],
    product: Annotated[
        str, Option(metavar="NAME", help="It may be left out where there is only one.", show_default=False)
    ] = "",
) -> None:
    """List who got a batch, as CSV: date, retailer and quantity."""
    from solver.inputs.files.spreadsheets import csv_bytes
    from solver.routine.journal import results as journal_results
    from solver.routine.journal.folder import open_journal

    journal, day = open_journal(folder), args.day("--made", made) or date.min
    product = product or (journal.names.products[0] if len(journal.names.products) == 1 else "")
    rows = journal_results.trace(journal, product, day, with_today=True)
    planned = rows["date"] == journal.today
    sys.stdout.write(csv_bytes(rows[~planned]).decode("utf-8-sig").replace("\r\n", "\n"))
    if shops := ", ".join(rows["retailer"][planned]):
        caution(f"today's plan, for {journal.today}, takes it to {shops} too.")
    if day < journal.days.first:
        caution(f"the journal begins on {journal.days.first}, and knows of no delivery before.")
    elif rows.empty:
        warn(f"No {product} made on {day} has been delivered.")
