"""The commands that read, check, make and compare scenarios."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from solver.cli import arguments as args
from solver.cli.destinations import check_scenario_out, write_scenario
from solver.cli.output import NO_PLAN, print_frame, print_table, say

if TYPE_CHECKING:
    from collections.abc import Iterable

    from solver.plans.evaluator.ledger import BrokenRule
    from solver.scenario.scenario import Scenario

MOST_CHANGES = 200

Size = Annotated[int | None, Option(metavar="N", help="Where the family has it; it sets the default.")]

_SHOWN_OF_A_RULE = 3


def check(
    source: args.Source,
    table: args.TableFiles = None,
    set_: args.SettingValues = None,
    plan: Annotated[
        Path | None, Option(metavar="DIR", help="Also check this plan, in the export format.")
    ] = None,
) -> None:
    """Print a scenario's totals and problems, or a plan's measures and broken rules."""
    from solver.cli.rounds import check_rounds
    from solver.methods.no_plan.quick_checks import quick_checks
    from solver.plans.wording import amount
    from solver.scenario.totals import scenario_totals

    scenario = args.open_scenario(source, table, set_)
    say(scenario.settings.name)
    totals = [[one.label, amount(one.value, one.unit)] for one in scenario_totals(scenario)]
    print_table(["Scenario", "Total"], totals)
    faults = [obstacle.message for obstacle in quick_checks(scenario)]
    all_well = "The scenario can be read, and nothing plainly rules out a plan."
    _verdict(faults, "No plan can meet this scenario:", all_well)
    faults += check_rounds(scenario)
    if plan is not None:
        broken = _print_plan(scenario, plan)
        _verdict(broken, "The plan breaks these rules:", "The plan breaks no rule.")
        faults += broken
    if faults:
        raise typer.Exit(NO_PLAN)


def _print_plan(scenario: "Scenario", path: Path) -> list[str]:
    """Print its figures, and give the rules that it breaks."""
    from solver.cli.exports import open_plan
    from solver.decide.totals import side_effects
    from solver.plans.evaluator.evaluate import evaluate
    from solver.plans.losers import who_loses
    from solver.plans.measures import EXPECTED, MEASURES
    from solver.plans.wording import measure_text

    evaluation, settings = evaluate(scenario, open_plan(scenario, path, keep_loads=True)), scenario.settings
    measures = [
        [MEASURES[name].label, measure_text(name, value, settings)]
        for name, value in evaluation.measures.items()
        if scenario.has_spread or name not in EXPECTED
    ]
    print_table(["Plan", "Measure"], [*measures, *side_effects(evaluation, settings).items()])
    for line in who_loses(scenario, evaluation, as_week=True):
        say(line, "yellow")
    return by_cause(evaluation.broken)


def by_cause(broken: "Iterable[BrokenRule]") -> list[str]:
    """One mistake breaks its rule in many places, which would hide the other rules."""
    by_rule: dict[str, list[str]] = {}
    for breach in broken:
        by_rule.setdefault(breach.rule, []).append(str(breach))
    lines = []
    for rule, messages in by_rule.items():
        if (more := len(messages) - _SHOWN_OF_A_RULE) > 1:
            messages[_SHOWN_OF_A_RULE:] = [f"{more:,} more of this kind ({rule.replace('_', ' ')})."]
        lines += messages
    return lines


def _verdict(faults: list[str], heading: str, all_well: str) -> None:
    say(heading if faults else all_well, "red" if faults else None)
    if faults:
        say("\n".join(f"- {fault}" for fault in faults))


def examples() -> None:
    """List the bundled examples."""
    from solver.inputs.files.examples import example_names, example_note

    rows = [[name, " ".join(example_note(name).partition("\n\n")[0].split())] for name in example_names()]
    print_table(["Example", "What it shows"], rows, left=(0, 1))


def generate(
    family: Annotated[str, Argument(help="li2016, li2018, zhang3, zhang4, zhang5, rahimi or fattahi.")],
    out: args.ScenarioOut,
    seed: args.Seed = 0,
    retailers: Size = None,
    periods: Size = None,
    products: Size = None,
    shelf_life: Size = None,
    crates: Size = None,
    vehicle_types: Size = None,
    overwrite: args.Overwrite = False,
) -> None:
    """Draw a scenario in the manner of a paper's experiments."""
    check_scenario_out(out, overwrite)
    from solver.scenario import generators

    tables = generators.generate(
        family,
        seed=seed,
        retailers=retailers,
        periods=periods,
        products=products,
        shelf_life=shelf_life,
        crates=crates,
        vehicle_types=vehicle_types,
    )
    write_scenario(tables, out)


def convert(
    source: args.Source,
    out: args.ScenarioOut,
    overwrite: args.Overwrite = False,
    table: args.TableFiles = None,
    set_: args.SettingValues = None,
) -> None:
    """Write a scenario as a folder of tidy CSV files, a zip or a workbook."""
    check_scenario_out(out, overwrite)
    write_scenario(args.open_scenario(source, table, set_).tables, out)


def changes(
    before: Annotated[str, Argument(help="A scenario.")],
    after: Annotated[str, Argument(help="A changed copy of it.")],
) -> None:
    """List the inputs in which two scenarios differ."""
    from solver.decide.whatif.changed_inputs import changed_inputs

    changed = changed_inputs(args.open_scenario(before).tables, args.open_scenario(after).tables)
    if len(changed):
        print_frame(changed, MOST_CHANGES)
    else:
        say("The two scenarios have the same inputs.")


def next_horizon(
    source: args.Source,
    plan: args.PlanPath,
    after: Annotated[int, Option(metavar="N", help="Start from what is left at the end of this period.")],
    out: args.ScenarioOut,
    periods: Annotated[int | None, Option(metavar="N", help="Its length, if not that of SCENARIO.")] = None,
    overwrite: args.Overwrite = False,
    table: args.TableFiles = None,
    set_: args.SettingValues = None,
) -> None:
    """Write a scenario that opens with a plan's stock and crates."""
    check_scenario_out(out, overwrite)
    from solver.cli.exports import open_plan
    from solver.decide.replanning import horizon

    scenario = args.open_scenario(source, table, set_)
    write_scenario(horizon.next_horizon(scenario, open_plan(scenario, plan), after, periods), out)
