"""Add up the lines that have the same keys."""

from collections.abc import Mapping

import numpy as np

from solver.inputs.schema.problems import Choice
from solver.inputs.schema.types import Bools, Floats, Ints
from solver.inputs.tables.cells import Cells, groups, quoted
from solver.inputs.tables.values import put_numbers

_MOST_BLANK = 0.2


def add_up_lines(cells: Cells, settings: Mapping[str, str]) -> None:
    """A line with a cell that was refused stays apart, so that it can be mended."""
    keys = [cells[key] for key in cells.schema.keys if key in cells.text]
    if not keys or not len(cells) or "quantity" not in cells.text:
        return
    group = groups(keys)
    blank = _report_blanks(cells)
    if cells.refused or blank.any():
        apart = np.where(np.any([blank, *cells.refused.values()], axis=0), np.arange(len(cells)), -1)
        group = groups([group, apart])
    n_groups = int(group.max()) + 1
    if n_groups < len(cells):
        answer = settings.get("repeated_lines", "add_up")
        choice = Choice.of("repeated_lines", answer, add_up="Add them up", last="Only the last counts")
        what = ", ".join(key for key in cells.schema.keys if key in cells.text)
        done = "were added up to" if answer == "add_up" else "were cut down to the last"
        cells.offer(f"{len(cells):,} lines {done} {n_groups:,}, one for each {what}.", choice)
        if answer == "add_up":
            _add(cells, group, n_groups)
        else:
            cells.keep(np.sort(len(cells) - 1 - np.unique(group[::-1], return_index=True)[1]))
    if "quantity" in cells.unchecked:
        _check_nets(cells)


def _report_blanks(cells: Cells) -> Bools:
    """Among lines that nearly all have a quantity, a blank one is more likely lost than 0."""
    blank = (cells["quantity"] == "") & (cells.name == "demand")
    blank &= blank.sum() <= max(_MOST_BLANK * len(cells), 3) and not blank.all()
    message = "The quantity is blank, so it counts as 0."
    cells.flag(blank, "quantity", message, "Fill it in, or delete the row.", "warning")
    return blank


def _add(cells: Cells, group: Ints, n_groups: int) -> None:
    def total(values: Floats) -> Floats:
        given = np.bincount(group, ~np.isnan(values), n_groups) > 0
        return np.where(given, np.bincount(group, np.nan_to_num(values), n_groups), np.nan)

    quantity = cells.given("quantity")
    sums = {"quantity": np.round(total(quantity), 9)}
    for name in cells.text.keys() & {"low", "high"}:
        sums[name] = total(np.where(np.isnan(cells.given(name)), quantity, cells.given(name)))
    if "spread" in cells.text:  # lines are taken to err independently
        sums["spread"] = np.sqrt(total(cells.given("spread") ** 2))
    sold_out = (
        np.bincount(group, cells["sold_out"] == "yes", n_groups) > 0 if "sold_out" in cells.text else None
    )
    cells.text = {
        name: column for name, column in cells.text.items() if name in (*cells.schema.columns, *cells.refused)
    }
    # Groups are numbered as they appear, so each starts where the numbers reach a new height.
    cells.keep(np.flatnonzero(np.diff(np.maximum.accumulate(group), prepend=-1)))
    for name, values in sums.items():
        put_numbers(cells, name, values)
    if sold_out is not None:
        cells.text["sold_out"] = np.where(sold_out, "yes", cells["sold_out"])
    cells.unchecked.add("quantity")


def _check_nets(cells: Cells) -> None:
    def describe(i: int) -> tuple[str, str]:
        keys = ", ".join(quoted(cells[key][i]) for key in cells.schema.keys if cells[key][i])
        message = f"The lines for {keys} come to {quoted(cells['quantity'][i])}, which is below zero."
        return message, "Correct them, or set returns to leave_out."

    if cells.name != "stock":
        cells.report(cells.given("quantity") < 0, "quantity", describe)
