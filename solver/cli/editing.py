"""The command that changes a plan by hand."""

import json
import shlex
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from solver.cli import arguments as args
from solver.cli.destinations import check_writable
from solver.cli.output import NO_PLAN, print_table, say
from solver.inputs.schema.problems import InputError, Problem

if TYPE_CHECKING:
    from solver.decide.editing.edit import Edit
    from solver.plans.plan import Plan
    from solver.scenario.scenario import Scenario

MOST_RULES = 10
_EXAMPLE = 'Write it like --do "move retailer=S3 period=2 vehicle=van number=2".'


def edit(
    source: args.Source,
    plan: args.PlanPath,
    do: Annotated[
        list[str],
        Option(
            metavar="EDIT",
            help="move, add, drop, load or run, and then NAME=VALUE for any of period, retailer, product, "
            "quantity, to_period, vehicle, number, trip and after. Repeatable.",
        ),
    ],
    pin: Annotated[
        bool, Option("--pin", help="Also write pins.csv, with which a solve keeps the edits.")
    ] = False,
    places: Annotated[bool, Option("--places", help="List where else each stop could go.")] = False,
    out: args.FrontOut = None,
    table: args.TableFiles = None,
    set_: args.SettingValues = None,
) -> None:
    """Change a plan by hand, and say what each edit costs and breaks."""
    check_writable(out, folder=True)
    from solver.cli import exports
    from solver.decide.editing.apply import edit_plan
    from solver.decide.editing.pins import edit_pins
    from solver.decide.editing.words import broken_words, telling_measures
    from solver.inputs.files.spreadsheets import csv_bytes
    from solver.methods.job.options import Options
    from solver.plans.evaluator.evaluate import evaluate
    from solver.plans.front.front import Front, Solution
    from solver.plans.pinning import with_pins
    from solver.plans.wording import change_text, differs, listing

    scenario = args.open_scenario(source, table, set_)
    edits = [_read_edit(scenario, text) for text in do]
    found = evaluate(scenario, exports.open_plan(scenario, plan))
    objectives = exports.front_around(scenario, plan, found)[0].objectives
    for one in edits:
        if places and one.action in ("move", "add"):
            _print_places(scenario, found.plan, one)
        edited = edit_plan(scenario, found, one)
        before, after, found = found.measures, edited.evaluation.measures, edited.evaluation
        changes = [
            change_text(name, before[name], after[name], scenario.settings)
            for name in telling_measures(scenario, objectives, one.weekly)
            if differs(before[name], after[name])
        ]
        say(" ".join([edited.words, *edited.also, f"That gives {listing(changes) or 'the same figures'}."]))
        if pin and (pins := edit_pins(scenario, found.plan, edited.edit)):
            found = evaluate(scenario := with_pins(scenario, pins), found.plan)
        elif pin:
            say("It is not pinned, as each morning sets that quantity.", "yellow")
    if broken := broken_words(scenario, found):
        more = [f"There are {len(broken) - MOST_RULES:,} more."] * (len(broken) > MOST_RULES)
        lines = ["The edited plan breaks rules, so it is not written.", *broken[:MOST_RULES], *more]
        say("\n".join(lines), "red")
        raise typer.Exit(NO_PLAN)
    say("The edited plan keeps every rule.")
    if out:
        front = Front(objectives, (Solution(found.plan, found.measures),))
        beside = {"pins.csv": csv_bytes(scenario.tables["pins"])} if pin and "pins" in scenario.tables else {}
        noted = {"method": "by hand"} | _trade_off(scenario, plan)
        exports.save(scenario, front, 0, Options(), out, noted, beside)
        pinned = f", and its pins in {out / 'pins.csv'}" if beside else ""
        say(f"It is in {exports.plan_folder(out, 0)}{pinned}.")


def _trade_off(scenario: "Scenario", plan: Path) -> dict[str, str]:
    """That of the exported plan which the edited one stands in for, so that later mornings keep it."""
    from solver.cli import exports
    from solver.routine.trade_off import trade_off_of

    try:
        export, front, index = exports.chosen_from(plan)
    except InputError:
        return {}
    return {"trade_off": json.dumps(trade_off_of(scenario, front, index, exports.saved_trade_off(export)))}


def _print_places(scenario: "Scenario", plan: "Plan", edit: "Edit") -> None:
    from solver.decide.editing.places import best_places
    from solver.decide.editing.routes import edited_days
    from solver.decide.editing.words import trip_words
    from solver.plans.wording import amount

    days = edited_days(scenario, plan, edit.weekly)
    anywhere = replace(edit, vehicle=None, number=None, trip=None, after=None)
    rows = [
        [
            trip_words(*days, place),
            scenario.sites.names[place.after] if place.after else "(first)",
            amount(place.cost, scenario.settings.currency),
            ", ".join(place.broken),
        ]
        for place in best_places(scenario, plan, anywhere)
    ]
    print_table(["Trip", "After", "More for transport", "Breaks"], rows)


def _read_edit(scenario: "Scenario", text: str) -> "Edit":
    """Days, retailers, products and vehicles go by name, and numbers count from 1."""
    from solver.decide.editing.edit import Edit
    from solver.inputs.tables.weekdays import SHORT, WEEKDAYS

    try:
        action, *words = shlex.split(text)
    except ValueError:
        raise InputError(Problem(f"--do: '{text}' cannot be read.", _EXAMPLE)) from None
    given, sites = args.pairs("--do", words), scenario.sites
    if "period" not in given and scenario.n_periods > 1:
        raise InputError(Problem(f"--do: '{text}' names no period.", _EXAMPLE))
    weekly = given.get("period", "").capitalize() in (*SHORT, *WEEKDAYS)
    numbered = [str(number + 1) for number in range(scenario.n_periods)]
    days = (SHORT, WEEKDAYS) if weekly else (scenario.period_labels, numbered)
    lists: dict[str, tuple[str, Sequence[Sequence[str]]]] = {
        "period": ("period", days),
        "to_period": ("to_period", days),
        "retailer": ("site", (sites.ids, sites.names)),
        "site": ("site", (sites.ids, sites.names)),
        "after": ("after", (sites.ids, sites.names)),
        "product": ("product", (scenario.products.ids,)),
        "vehicle": ("vehicle", (scenario.fleet.ids,)),
    }
    fields: dict[str, Any] = {"period": 0}
    if action in ("load", "run") and scenario.n_products == 1:
        fields["product"] = 0
    for name, value in given.items():
        if name in lists:
            fields[lists[name][0]] = _position(name, value, lists[name][1])
        elif name == "quantity":
            fields[name] = args.number("--do", value)
        elif name in ("number", "trip") and value.isdecimal() and int(value):
            fields[name] = int(value) - 1
        else:
            raise InputError(Problem(f"--do: '{name}={value}' cannot be read.", _EXAMPLE))
    return Edit(action, **fields, weekly=weekly)  # type: ignore[arg-type]


def _position(name: str, value: str, spellings: Sequence[Sequence[str]]) -> int:
    from solver.inputs.tables.cells import listed

    for known in spellings:
        exact = [index for index, one in enumerate(known) if one == value]
        found = exact or [index for index, one in enumerate(known) if one.casefold() == value.casefold()]
        if len(found) == 1:
            return found[0]
    raise InputError(Problem(f"--do: {name} '{value}' is not known.", f"Use one of {listed(spellings[0])}."))
