"""Taking a plan that was edited by hand, and its pins, into a business's journal."""

from collections.abc import Sequence

from solver.inputs.schema.problems import InputError, Problem
from solver.plans.evaluator.evaluation import Evaluation
from solver.plans.front.front import Solution
from solver.plans.losers import who_loses_today
from solver.plans.pinning import pin_table
from solver.routine.journal.entries import Entry
from solver.routine.journal.journal import Journal
from solver.scenario.scenario import Scenario


def has_other_pins(journal: Journal, scenario: Scenario) -> bool:
    own, given = (pin_table(tables.get("pins")) for tables in (journal.own_tables(), scenario.tables))
    return sorted(own.to_numpy().tolist()) != sorted(given.to_numpy().tolist())


def record_pins(journal: Journal, scenario: Scenario) -> list[Entry]:
    """The scenario's pins become the business's."""
    if not has_other_pins(journal, scenario):
        return []
    return journal.change({"pins": pin_table(scenario.tables.get("pins"))})


def adopt_edited(journal: Journal, scenario: Scenario, evaluation: Evaluation, edits: Sequence[str]) -> None:
    """In place of today's plan, whose trade-off it keeps. `edits` say what was done."""
    if evaluation.broken:
        raise InputError(Problem(f"The edited plan breaks a rule. {evaluation.broken[0]}", "Mend it first."))
    old, pins = journal.adopted, [entry.number for entry in record_pins(journal, scenario)]
    ref = {name: value for name, value in old.ref.items() if name not in ("run", "index", "flag")}
    ref |= {"edits": list(edits), "pins": pins, "losers": who_loses_today(scenario, evaluation)}
    journal.adopt(
        scenario, Solution(evaluation.plan, evaluation.measures), old.objectives, old.trade_off, ref
    )


def undo_edited(journal: Journal) -> None:
    """Back to the plan and the pins from before today's was edited."""
    edited = journal.adopted
    numbers = [edited.number, *edited.ref["pins"]]
    for entry in [entry for entry in reversed(journal.in_force) if entry.number in numbers]:
        journal.undo(entry)
