"""Which of a standing week's rounds each route of the coming days is."""

from collections import Counter, defaultdict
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
    rounds, calling = plan.week.rounds, defaultdict[int, list[int]](list)
    for position, one in enumerate(rounds):
        for site in set(one.stops):
            calling[site].append(position)
    for period, weekday in enumerate(scenario.weekdays):
        today = [index for index, route in enumerate(plan.routes) if route.period == period]
        taken = set[str]()
        common = Counter(
            (index, at) for index in today for site in set(plan.routes[index].stops) for at in calling[site]
        )
        shared = [
            (rounds[at].weekday == weekday, shops, -index, rounds[at].name)
            for (index, at), shops in common.items()
        ]
        for _, _, index, name in sorted(shared, reverse=True):
            if not names[-index] and name not in taken:
                names[-index] = name
                taken.add(name)
        extras = (name for name in (f"Extra {number}" for number in count(1)) if name not in taken)
        for index in today:
            names[index] = names[index] or next(extras)
    return names
