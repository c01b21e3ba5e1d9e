"""Which of a standing week's rounds each route of the coming days is."""

from itertools import count

from solver.plans.plan import Plan
from solver.scenario.scenario import Scenario


def round_names(scenario: Scenario, plan: Plan) -> list[str]:
    """For each route: the round of its weekday that has most of its shops, or else one of another day, or
    "Extra 1".

    They are all blank without a standing week.
    """
    names = [""] * len(plan.routes)
    if plan.week is None or scenario.weekdays is None:
        return names
    rounds = [(one, set(one.stops)) for one in plan.week.rounds]
    for period, weekday in enumerate(scenario.weekdays):
        today, taken = (
            [index for index, route in enumerate(plan.routes) if route.period == period],
            set[str](),
        )
        shared = [
            (one.weekday == weekday, len(shops.intersection(plan.routes[index].stops)), -index, one.name)
            for index in today
            for one, shops in rounds
        ]
        for _, common, index, name in sorted(shared, reverse=True):
            if common and not names[-index] and name not in taken:
                names[-index] = name
                taken.add(name)
        extras = (name for name in (f"Extra {number}" for number in count(1)) if name not in taken)
        for index in today:
            names[index] = names[index] or next(extras)
    return names
