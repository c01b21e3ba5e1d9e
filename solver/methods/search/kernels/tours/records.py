"""The arrays that the kernel works on.

Every price has two parts. `main` is minimised, and `side` is a second objective that counts at a weight,
but only above a limit. In each period, nodes below the number of sites are retailers, and the others stand
for the plant, one in each route's circular list.
"""

from typing import NamedTuple

import numpy as np

from solver.methods.search.kernels.arrays import COVER, NOWHERE, Array, record

MOST_REMOVED = 48
MOST_LABELS = 10
MOST_OPTIONS = 3


SITE = record(real="service largest_drop kg_out surplus_main surplus_side")
"""`surplus_*` is paid per unit of room that is still unfilled at the end."""

HOURS = record(real="opens closes pause_from pause_to")

SLOT = record(
    "vehicle number profile first end",
    "capacity unload pace longest spell rest fixed_main fixed_side km_main km_side kg_main kg_side "
    "minute_main minute_side day_main day_side",
)
"""One trip of a vehicle, whose trips are the slots from `first` to before `end`. `profile` selects its matrix
of driving minutes, which are about `pace` a km. Its shift lasts at most the `longest` minutes,
and a `spell` without a break of `rest` minutes."""

NEED = record(
    "reach required home vehicle number after followed_by",
    "least most usual visit_main visit_side rest_main rest_side late_main late_side away_main away_side",
)
"""A retailer in a period. `least` and `most` bound all that it has received so far. It can fall short at
the `late` price, or get the `rest` without a visit. `reach` is the last period that a delivery can serve. Its
`home` is a slot plus 1, or 0 for none. A visit in any other slot pays the `away` price. A visit
may be pinned to a `vehicle` type and `number`, `after` a site and `followed_by` one: each plus 1, or 0."""

PRICE = record(real="unit_main unit_side sum_main sum_side")
"""Delivering, in some period, a unit that is sold in a given one; and all the units before that one's."""

RUN = record("first", "ceiling surcharge")
"""The periods from `first` to this one live on their own lots. What they ship beyond the `ceiling` has to be
made earlier, at a `surcharge` per unit."""

RULES = record(
    "timed shifts breaks soft weighed carrier covered weekly pinned",
    "pack spare kg_back late_main late_side carrier_main carrier_side",
)
"""A load takes `spare` more room than its units, rounded up to a multiple of `pack`. When
`covered`, deliveries are priced by `covers`, which in a `weekly` search holds whole patterns of days,
 and otherwise by `levels` and `prices`. The clock runs only
when `timed`. It minds the length of a day, and which vehicles may stop where, only with `shifts`,
and pauses and breaks only with `breaks` besides."""

NODE = record("next previous route by_carrier", "leg units rest main side")
MARK = record(real="leave latest km kg busy start_by rest ends opens resting")
"""With `breaks`, `opens` is that of the window in use, and `resting` the breaks on the way to the node."""
ROUTE = record(
    "stops trips", "km load kg_km away_main away_side main side excess shift day_main day_side day_warp"
)
"""A vehicle's first route also holds its `trips`, its `shift` and the accounts of its day."""

PERIOD = record("visits", "shipped")
SCORE = record(real="main side excess warp")
KNOBS = record(
    "best_is_valid nodes_logged routes_logged favoured first end",
    "weight limit lean favour load_penalty time_penalty highest_penalty best tolerated shedding "
    "replanning rerouting",
    "seed",
)
"""`lean` is the weight on `side` with which the current move chooses, and `favour` its bias on a period.
It schedules the periods from `first` to before `end`. An overload within `tolerated` raises no penalty.
With `shedding`, overloads are valid and cost that a unit, since the goods can stay behind.
`replanning` and `rerouting` are those moves' shares."""

OFFER = record("route after", "cost per_unit room")
LABEL = record("chunk parent option", "level cost units")


class Network(NamedTuple):
    km: Array  # [from, to]
    km_to: Array  # [to, from], for locality
    minutes: Array  # [profile, from, to]
    near: Array  # [site, rank]: the retailers by distance, starting with itself
    sites: Array  # SITE
    hours: Array  # HOURS [period, site]
    barred: Array  # [site, vehicle type]
    fleet: Array  # [period, vehicle type]: those with a lower number are there; minded only with `shifts`
    slots: Array  # SLOT
    needs: Array  # NEED [site, period]
    levels: Array  # [site, chunk]: the units to be received before each period's own, then the surplus's end
    prices: Array  # PRICE [site, period, chunk]
    covers: Array  # COVER [site, visit + 1, next visit], or [site, pattern, period] with one cost, the first
    supply: Array  # [period]: the most that can have left the plant so far
    due: Array  # [period]: the least that must have left it, for lack of room there
    runs: Array  # RUN [period]
    rules: Array  # RULES [1]


class Tours(NamedTuple):
    nodes: Array  # NODE [period, node]
    routes: Array  # ROUTE [period, slot]
    periods: Array  # PERIOD
    score: Array  # SCORE [running, current, trial]
    knobs: Array  # KNOBS [1]
    marks: Array  # MARK [period, node]: running totals along a route, for windows and weights
    node_log: Array  # the records that a move changed, as they were, and below, where they were
    route_log: Array
    log_places: Array  # [2, entry]


class Scratch(NamedTuple):
    offers: Array  # OFFER [slot]
    options: Array  # OFFER [period, option]
    labels: Array  # LABEL [period + 1, label]
    counts: Array  # [period + 1]: labels
    room: Array  # [period]: supply left for one retailer
    owed: Array  # [period]: what is due to leave the plant and nobody else takes
    surcharges: Array  # [period]: about what one retailer pays per unit because lots run short
    bases: Array  # [label]: its cost, less the price of its units had they all come in this period
    visits: Array  # LABEL [period + 1]: the best way to a visit in it, or to the end
    choices: Array  # [period]: options
    picked: Array  # retailers, or nodes in order
    places: Array  # nodes after which a visit could go
    keys: Array
    periods: Array  # PERIOD, before the move
    best: Array  # NODE [period, node]


def empty_network(sites: int, periods: int, slots: int) -> Network:
    return Network(
        km=np.zeros((sites, sites)),
        km_to=np.zeros((sites, sites)),
        minutes=np.zeros((1, 1, 1)),
        near=np.zeros((sites, sites - 1), np.int64),
        sites=np.zeros(sites, SITE),
        hours=np.zeros((periods, sites), HOURS),
        barred=np.zeros((sites, 1), bool),
        fleet=np.full((periods, 1), np.inf),
        slots=np.zeros(slots, SLOT),
        needs=np.zeros((sites, periods), NEED),
        levels=np.zeros((sites, periods + 2)),
        prices=np.zeros((sites, periods, periods + 1), PRICE),
        covers=np.zeros((1, 1, 1), COVER),
        supply=np.full(periods, np.inf),
        due=np.zeros(periods),
        runs=np.zeros(periods, RUN),
        rules=np.zeros(1, RULES),
    )


def allocate(network: Network) -> tuple[Tours, Scratch]:
    """Tours without any visit, and the working memory that goes with them."""
    (sites, periods), slots = network.needs.shape, len(network.slots)
    nodes = np.zeros((periods, sites + slots), NODE)
    nodes["next"] = nodes["previous"] = np.arange(sites + slots)
    nodes["route"] = np.append(np.full(sites, NOWHERE), np.arange(slots))
    entries = 16 * (MOST_REMOVED + 8) * periods + 8 * sites
    tours = Tours(
        nodes=nodes,
        routes=np.zeros((periods, slots), ROUTE),
        periods=np.zeros(periods, PERIOD),
        score=np.zeros(3, SCORE),
        knobs=np.zeros(1, KNOBS),
        marks=np.zeros(nodes.shape, MARK),
        node_log=np.zeros(entries, NODE),
        route_log=np.zeros(entries, ROUTE),
        log_places=np.zeros((2, entries, 2), np.int64),
    )
    scratch = Scratch(
        offers=np.zeros(slots, OFFER),
        options=np.zeros((periods, MOST_OPTIONS), OFFER),
        labels=np.zeros((periods + 1, MOST_LABELS + 1), LABEL),
        counts=np.zeros(periods + 1, np.int64),
        room=np.zeros(periods),
        owed=np.zeros(periods),
        surcharges=np.zeros(periods),
        bases=np.zeros(MOST_LABELS),
        visits=np.zeros(periods + 1, LABEL),
        choices=np.zeros(periods, np.int64),
        picked=np.zeros(2 * sites + MOST_REMOVED, np.int64),
        places=np.zeros(3 * (sites + slots) + 64, np.int64),
        keys=np.zeros(sites + MOST_REMOVED),
        periods=np.zeros(periods, PERIOD),
        best=nodes.copy(),
    )
    return tours, scratch
