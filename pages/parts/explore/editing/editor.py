"""A plan that is open for editing. Its edits are in the workspace, so a reload or another tab finds them."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import streamlit as st

from pages.parts.shared.workspace import reporting_problems, workspace
from solver.decide.editing.apply import edit_plan
from solver.decide.editing.edit import Edit
from solver.decide.editing.pins import edit_pins
from solver.decide.editing.settling import as_things_stand
from solver.decide.editing.words import telling_measures
from solver.plans.evaluator.evaluate import Evaluation
from solver.plans.pinning import Pin, pin_table, with_pins, without_pins
from solver.plans.wording import counted
from solver.scenario.pins import with_pin_table
from solver.scenario.scenario import Scenario
from solver.workspace.contents.edits import Editable
from solver.workspace.records import EditStep


@dataclass(frozen=True, eq=False)
class PlanEditor:
    """A step's details have all that the page says of it, and of the steps that led to it.

    `words`, `also`: what the last edit did, and what followed. `pinned`: the last change of pins since.
    `before`, `coming`: the measures that tell its cost, as they were; those of a week's coming days apart.
    `first`: all the measures before the first edit.
    `done`: the words of every step.
    `unpinned`: the edits that have no pins yet.
    `pins`: the whole table, once it differs from the scenario's own.
    """

    table: Editable
    row: int
    basis: int  # see `EditStep`
    inputs: str  # names the scenario, before any pins of the edits
    scenario: Scenario  # with those pins
    evaluation: Evaluation
    objectives: tuple[str, ...]
    is_mine: bool
    step: EditStep | None = None  # which gave this plan
    last: int | None = None  # the newest step that is stored, which may be of another plan
    after_change: Callable[[EditStep | None], None] = lambda _: None

    @property
    def details(self) -> Mapping[str, Any]:
        return self.step.details if self.step else {}

    @property
    def version(self) -> str:
        """For the keys of what must start afresh with each change."""
        return f"{self.table}-{self.row}-{self.basis}-{self.step.id if self.step else 0}"

    @property
    def unpinned(self) -> list[Edit]:
        return [Edit(**edit) for edit in self.details.get("unpinned", ())]

    def make(self, edit: Edit) -> None:
        with reporting_problems():
            edited, before = edit_plan(self.scenario, self.evaluation, edit), self.evaluation.measures
            names, dated = (
                telling_measures(self.scenario, self.objectives, one) for one in (edit.weekly, False)
            )
            can_pin = bool(edit_pins(self.scenario, edited.plan, edited.edit))
            self._add(
                edited.evaluation,
                edited.words,
                words=edited.words,
                pinned="",
                also=edited.also + ["Each morning sets this quantity, so it has no pin."] * (not can_pin),
                before={name: before[name] for name in names},
                coming={name: before[name] for name in dated[: 2 * edit.weekly]},
                unpinned=[*self.details.get("unpinned", ()), *[asdict(edited.edit)] * can_pin],
            )

    def pin(self, pins: Sequence[Pin], words: str, **details: Any) -> None:
        with reporting_problems():
            self._set_pins(with_pins(self.scenario, pins), words, **details)

    def pin_edits(self) -> None:
        edits = self.unpinned
        what = "the edit" if len(edits) == 1 else counted(len(edits), "edit")
        self.pin(self.pins_of_edits(), f"Pinned {what}.", unpinned=[])

    def pins_of_edits(self) -> list[Pin]:
        pins = (pin for edit in self.unpinned for pin in edit_pins(self.scenario, self.evaluation.plan, edit))
        return list({tuple(pin.items()): pin for pin in pins}.values())

    def unpin(self, rows: Collection[int]) -> None:
        with reporting_problems():
            self._set_pins(without_pins(self.scenario, rows), f"Removed {counted(len(rows), 'pin')}.")

    def undo(self, *, every: bool = False) -> None:
        with reporting_problems():
            workspace().undo_edit(self.table, self.row, self.last or 0, every=every)
            self.after_change(workspace().last_edit(self.table, self.row))

    def _set_pins(self, scenario: Scenario, words: str, **details: Any) -> None:
        pins = pin_table(scenario.tables.get("pins")).to_dict("records")
        self._add(self.evaluation, words, pinned=words, pins=pins, **details)

    def _add(self, evaluation: Evaluation, done: str, **changed: Any) -> None:
        details = {"first": self.evaluation.measures, **self.details, **changed}
        details["done"] = [*self.details.get("done", ()), done]
        step = workspace().add_edit(self.table, self.row, self.last, self.basis, evaluation.plan, details)
        if "pins" not in changed:
            _evaluated(self.inputs, step.id, step.at, lambda: evaluation)
        self.after_change(step)


def after_step(
    table: Editable, row: int, inputs: str, scenario: Scenario, step: EditStep
) -> tuple[Scenario, Evaluation]:
    """The scenario with the step's pins, and what the evaluator says of the step's plan."""
    if "pins" in step.details:
        scenario = _pinned(inputs, repr(step.details["pins"]), scenario, step.details["pins"])

    def evaluated() -> Evaluation:
        return as_things_stand(scenario, workspace().edited_plan(table, row, step.id))

    return scenario, _evaluated(inputs, step.id, step.at, evaluated)


@st.cache_resource(show_spinner=False, max_entries=6)
def _pinned(inputs: str, named: str, _scenario: Scenario, _pins: Sequence[Pin]) -> Scenario:
    return with_pin_table(_scenario, pin_table(_pins))


@st.cache_resource(show_spinner=False, max_entries=6)
def _evaluated(inputs: str, step: int, at: float, _evaluate: Callable[[], Evaluation]) -> Evaluation:
    return _evaluate()
