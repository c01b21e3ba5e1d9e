"""Pauses and breaks on the arcs' clock. A *spell* is the time between two of a driver's breaks."""

from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.model.builder import Builder, Terms, has_variables
from solver.scenario.scenario import PLANT


class Rests(NamedTuple):
    """The breaks before and after the work at some calls. Each is [period, site]."""

    before: Terms  # whether there is one
    after: Terms
    lead: Terms  # the minutes that the one before takes at least
    stay: Terms  # the minutes of the one after
    spell: Terms  # the longest, by the type of vehicle that calls


def define_pauses(model: Builder, start: Terms, latest: Floats, visits: Terms) -> None:
    """`start <= pause_from`, or `start >= pause_to`. All are [site, period]."""
    pauses = model.scenario.sites.pauses
    assert pauses is not None
    paused = (pauses[..., 0] < latest) & has_variables(visits)
    begins, ends = np.where(paused, np.moveaxis(pauses, 2, 0), 0)
    later = model.switches("after_pause", paused)
    model.at_most("before_pause", start - (latest - begins) * (later + 1 - visits), begins, where=paused)
    model.at_most("after_pause", ends * later - start, where=paused)


def define_rests(model: Builder, name: str, calls: Terms, horizon: float) -> Rests:
    """`calls` [period, vehicle, site] says which type of vehicle makes each. All is over by the `horizon`."""
    fleet = model.scenario.fleet
    possible = has_variables(calls) & (fleet.break_minutes > 0)[:, None]
    possible[..., PLANT] = False
    before, after = (model.switches(f"{name}_{when}", possible) for when in ("before", "after"))
    for when, taken in (("before", before), ("after", after)):
        model.at_most(f"{name}_{when}", taken - calls, where=possible)
    minutes, stay = fleet.break_minutes[:, None], model.variables(name, possible.any(1), upper=horizon)
    model.at_most(name, (minutes * after).sum(1) - stay, where=possible.any(1))
    spell = horizon - (np.maximum(horizon - 60 * fleet.break_after_hours, 0)[:, None] * calls).sum(1)
    return Rests(before.sum(1), after.sum(1), (minutes * before).sum(1), stay, spell)


def _define_spells(
    model: Builder, name: str, rests: Rests, start: Terms, leave: Terms, onwards: Terms, horizon: float
) -> tuple[Terms, Terms]:
    """When the spell began that holds each call's work, and the one that holds the minutes `onwards`."""
    called = has_variables(rests.spell)
    called[:, PLANT] = False
    at_work, on_leaving = (model.variables(f"{name}_{n}", called, upper=horizon) for n in ("in", "out"))
    for row, terms in {
        "begun": at_work - start,
        "resumed": on_leaving - leave,
        "goes_on": on_leaving - at_work - horizon * rests.after,
        "work": leave - rests.stay - at_work - rests.spell,
        "driving": leave + onwards - on_leaving - rests.spell,
    }.items():
        model.at_most(f"{name}_{row}", terms, where=called)
    return at_work, on_leaving


def define_breaks(
    model: Builder,
    rests: Rests,
    times: tuple[Terms, Terms, Terms],
    travel: Floats,
    drives: Terms,
    reloads: Terms,
    horizon: float,
) -> None:
    """`a spell's end - its beginning <= break_after_hours`. Each call hands the beginning on to the next.

    `times` [period, site] are when unloading starts, when the vehicle leaves, and when its shift began.
    """
    (start, leave, began), fleet = times, model.scenario.fleet
    loading, onwards = model.scenario.sites.service_minutes[PLANT], (travel * drives).sum((1, 3))
    at_work, on_leaving = _define_spells(model, "spell", rests, start, leave, onwards, horizon)
    unbroken = at_work - horizon * rests.before

    def hand_on(name: str, beginning: Terms, legs: Terms) -> None:
        rise = unbroken[:, None] - beginning[..., None] + horizon * legs
        model.at_most(name, rise[:, 1:, 1:], horizon, where=has_variables(legs)[:, 1:, 1:])

    hand_on("spell_by_leg", on_leaving, drives.sum(1))
    first = drives[:, :, PLANT] - reloads.sum(2)
    opening = unbroken - began + horizon * first.sum(1)
    model.at_most("first_spell", opening, horizon, where=has_variables(first).any(1))
    too_far = loading + travel[:, PLANT] > 60 * fleet.break_after_hours[:, None] + 1e-9
    model.at_most("first_leg_in_spell", first, where=too_far & has_variables(first))
    if not has_variables(reloads).any():
        return

    # Loading again is a call of its own, which is kept under the last stop before it.
    at_plant = define_rests(model, "plant_break", reloads.sum(3), horizon)
    again, follows = has_variables(reloads).any((1, 3)), reloads.sum(1)
    loads = model.variables("loads_again", again, upper=horizon)
    model.at_most("back_to_load", leave + onwards + at_plant.lead - loads, where=again)
    sets_off, out = loads + loading + at_plant.stay, (travel[:, None, PLANT] * reloads).sum((1, 3))
    loading_in, setting_off_in = _define_spells(model, "plant_spell", at_plant, loads, sets_off, out, horizon)
    model.at_most("spell_to_plant", loading_in - on_leaving - horizon * at_plant.before, where=again)
    hand_on("spell_by_reload", setting_off_in, follows)
    order = (sets_off + out)[..., None] - (start - rests.lead)[:, None] + 2 * horizon * follows
    model.at_most("reload_after_break", order, 2 * horizon, where=has_variables(follows))
