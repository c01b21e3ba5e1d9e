"""The commands that work on plans that were already exported: choose, diff and compare."""

from itertools import combinations
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from solver.cli import arguments as args
from solver.cli.destinations import check_writable, write_file
from solver.cli.output import NO_PLAN, print_frame, print_table, say

MOST_DECISIONS = 30


def choose(
    export: Annotated[Path, Argument(metavar="DIR", help="What solve wrote to --out.")],
    objectives: args.Objectives = "",
    weights: args.Weights = "",
    limit: args.Limits = None,
    compromise: args.Compromise = False,
    steps: args.Steps = False,
) -> None:
    """Pick a plan from an exported front, without solving again."""
    from solver.cli import exports
    from solver.cli.fronts import Preference, print_front

    front = exports.saved_measures(export, args.words(objectives))
    preference = Preference.read(front.objectives, weights, limit, compromise)
    print_front(front, exports.saved_labels(export), preference, steps)
    if not preference.is_met_by(front):
        raise typer.Exit(NO_PLAN)
    say(f"The preferred plan is in {exports.plan_folder(export, preference.pick(front))}.")


def diff(
    source: args.Source,
    first: Annotated[Path, Argument(help="A plan, such as today's.")],
    second: Annotated[Path, Argument(help="Another plan. An export stands for its preferred plan.")],
    table: args.TableFiles = None,
    set_: args.SettingValues = None,
) -> None:
    """Put two plans side by side, with what differs and what the second saves."""
    from solver.cli.exports import open_plan, saved_objectives
    from solver.decide.week.changes import changed_runs, changes_by_shop
    from solver.decide.week.timetable import standing_week
    from solver.decide.whatif.differences import plan_differences, savings
    from solver.plans.evaluator.evaluate import evaluate
    from solver.plans.measures import MEASURES
    from solver.plans.objectives import is_weekly, shared_objectives
    from solver.plans.wording import amount, measure_text

    scenario = args.open_scenario(source, table, set_)
    plans = [open_plan(scenario, path) for path in (first, second)]
    evaluations = [evaluate(scenario, plan) for plan in plans]
    asked = scenario.settings.objectives
    if is_weekly(saved_objectives(second)):
        asked = saved_objectives(second)
    objectives = shared_objectives(scenario, asked, [evaluation.measures for evaluation in evaluations])
    as_weeks = is_weekly(objectives)
    differences = plan_differences(scenario, *plans, as_weeks=as_weeks)
    settings, sides = scenario.settings, ["First", "Second", "Change"]
    rows = [
        [MEASURES[name].label, *(measure_text(name, value, settings) for value in values)]
        for name, *values in differences.measures.itertuples()
        if any(abs(value) > 0 for value in values)
    ]
    print_table(["Measure", *sides], rows)
    rows = [
        [item, *(amount(value, settings.currency) for value in values)]
        for item, *values in differences.costs.itertuples()
    ]
    print_table(["Cost a week" if as_weeks else "Cost", *sides], rows)
    if as_weeks:
        before, after = (standing_week(evaluation)[0] for evaluation in evaluations)
        for title, changed in (
            ("Shop", changes_by_shop(scenario, before.rounds, after.rounds)),
            ("Days of making", changed_runs(scenario, before, after)),
        ):
            if len(changed):
                shown = changed[["name", "before", "after"]].set_axis([title, *sides[:2]], axis=1)
                print_frame(shown, MOST_DECISIONS)
    elif len(differences.decisions):
        print_frame(differences.decisions, MOST_DECISIONS)
    say("\n".join(differences.summary))
    saved = savings(scenario, evaluations[0].measures, evaluations[1].measures, objectives)
    say(f"The second against the first: {saved}")
    for path, evaluation in zip((first, second), evaluations, strict=True):
        if evaluation.broken:
            say(f"{path} breaks rules, which freshroute check --plan lists. {evaluation.broken[0]}", "yellow")


def compare(
    folders: Annotated[
        list[Path], Argument(metavar="DIR...", help="What solve wrote to --out, for each run.")
    ],
    objectives: args.Objectives = "",
    out: Annotated[Path | None, Option(metavar="FILE", help="Write the indicators to this CSV file.")] = None,
) -> None:
    """Overlay the fronts of several runs, and tabulate their quality."""
    check_writable(out, folder=False)
    from solver.cli import exports
    from solver.cli.overlay import overlay
    from solver.inputs.files.spreadsheets import csv_bytes
    from solver.plans.front.indicators import INDICATORS, compare_fronts
    from solver.plans.measures import MEASURES
    from solver.plans.wording import measure_text

    names = args.words(objectives) or exports.saved_objectives(folders[0])
    fronts = {str(folder): exports.saved_measures(folder, names) for folder in folders}
    labels, indicators = exports.saved_labels(folders[0]), compare_fronts(fronts)
    if out:
        write_file(out, csv_bytes(indicators.reset_index()))
    for across, up in combinations(names, 2):
        say(overlay(fronts, across, up, labels) + "\n")
    rows = []
    for axis, name in enumerate(names):
        best = (MEASURES[name].sign * front.losses()[:, axis].min() for front in fronts.values())
        texts = (measure_text(name, value, labels) for value in best)
        rows.append([f"Best {MEASURES[name].label.lower()}", *texts])
    rows += [
        [label, *(f"{value:.5g}".replace("nan", "") for value in indicators[key])]
        for key, (label, _) in INDICATORS.items()
    ]
    print_table(["", *fronts], rows)
