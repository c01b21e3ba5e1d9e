"""A standing week's rounds with their times and usual loads."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from solver.decide.vehicle_names import vehicle_name
from solver.inputs.schema.problems import InputError, Problem
from solver.plans.evaluator.evaluation import Evaluation
from solver.plans.evaluator.week.figures import WeekFigures
from solver.plans.evaluator.week.outlook import usual_outlook
from solver.plans.halts import halts, opening_hours
from solver.plans.week import Week
from solver.plans.wording import clock
from solver.scenario.scenario import Scenario


@dataclass(frozen=True)
class Call:
    """Times are blank where the scenario has no clock."""

    site: int
    stop: int  # from 1
    arrival: str
    unloading: str  # when it starts, after any wait for the shop to open
    window: str
    load: float  # in an average week


@dataclass(frozen=True)
class Drive:
    """One round on one weekday."""

    weekday: int
    name: str
    vehicle: str
    calls: tuple[Call, ...]
    km: float  # nan where unknown
    leaves: str
    back: str
    breaks: tuple[str, ...] = ()  # when and where, with usual loads

    @property
    def load(self) -> float:
        return sum(call.load for call in self.calls)


def standing_week(evaluation: Evaluation) -> tuple[Week, WeekFigures]:
    if evaluation.plan.week is None or evaluation.week is None:
        remedy = "Solve with a weekly objective, such as weekly_profit."
        raise InputError(Problem("This plan is not a standing week of the scenario.", remedy))
    return evaluation.plan.week, evaluation.week


def timetable(scenario: Scenario, evaluation: Evaluation) -> list[Drive]:
    """In the order of the week's rounds."""
    (week, figures), usual = standing_week(evaluation), usual_outlook(scenario).scenario
    legs, loads, drives = figures.legs, figures.loads.sum(axis=1), []

    def time(minutes: float) -> str:
        return clock(minutes) if scenario.has_times else ""

    for index, one in enumerate(week.rounds):
        own, day = np.flatnonzero(legs.route == index), one.weekday
        if not len(own):
            continue
        calls = tuple(
            Call(
                site,
                int(legs.stop[leg]),
                time(legs.arrival[leg]),
                time(legs.service_start[leg]),
                opening_hours(usual, site, day),
                float(loads[site, day]),
            )
            for leg, site in zip(own, legs.site[own].tolist(), strict=True)
            if site >= scenario.n_plants
        )
        vehicle = vehicle_name(scenario, one.vehicle, one.number)
        ends = time(legs.setting_off[own[0]]), time(legs.arrival[own[-1]])
        breaks = tuple(
            f"{clock(halt.start)}–{clock(halt.end)} at {usual.sites.names[legs.site[halt.leg]]}"
            for halt in halts(usual, legs, own)
            if halt.reason == "break"
        )
        drives.append(Drive(day, one.name, vehicle, calls, float(legs.km[own].sum()), *ends, breaks))
    return drives


def calls_by_shop(scenario: Scenario, drives: Iterable[Drive]) -> dict[int, dict[int, tuple[Drive, Call]]]:
    """By site and then weekday. A shop on no round is there too."""
    shops: dict[int, dict[int, tuple[Drive, Call]]] = {
        site: {} for site in range(scenario.n_plants, scenario.n_sites)
    }
    for drive in drives:
        for call in drive.calls:
            shops[call.site][drive.weekday] = drive, call
    return shops


def in_name_order(names: Iterable[str]) -> list[str]:
    """Each once, with Round 2 before Round 10."""
    return sorted(set(names), key=lambda name: (name.rstrip("0123456789").casefold(), len(name), name))
