"""The arrays that the kernel works on.

A *need* is one shop's demand for one product in one period. It is met along *paths*: from a *lot* at the
plant, through a *drop* at the shop, by a vehicle or the carrier, to a sale. Paths meet only in *limits*, such
as a vehicle's load, a shop's room or a lot's size. All costs are already weighted by the search's aim.
"""

from typing import NamedTuple

import numpy as np

from solver.methods.search.kernels.arrays import Array, record

# In place of a path's lot.
LOST, OUTSOURCED, UNMET, UNUSED = -1, -2, -3, -4
# What a limit on a drop counts.
UNITS, CRATES, EMPTIES, WEIGHT = 0, 1, 2, 3
# Selling orders.
PLANNED, OLDEST_FIRST, FRESHEST_FIRST = 0, 1, 2

TINY = 1e-7
STEP_MARKUP = 2.0  # on the rise in holding above a step, since all the stock below it pays that too

RULES = record(
    "after_delivery order crated on_sale plant_limited credits ordering rooms shelves steps safety pools",
    "money revenue per_age per_sale unmet tie grain budget",
)
"""`rooms` to `pools` are where each block of limits starts, if there is one. With `credits`, a path can
relieve a limit, as by adding to a safety stock. Costs within `tie` are equal, and loads move by `grain`."""

PRODUCT = record("life spoils", "weight waste lost late handling case step")
"""`lost` and `late` are per unit, and inf where that is not allowed. Amounts are multiples of any `step`."""

LOT = record(
    "born first last limit line period optional open expires",
    "setup surcharge minutes setup_minutes batch least idle",
)
"""Goods of one age at the plant, from period `first` to `last`.

Those that are not `optional` are there anyway: opening stock, inbound goods or compulsory output. One that is
not `open` can be had only at its `surcharge`. It takes `minutes` a unit from the limit of its `line`. A unit
that is made but never needed costs `idle`.
"""

DROP = record("site period route source first_limit end_limit", "per_unit per_kg")
"""A way into a shop in a period: its own stop on a `route`, or the carrier from a `source`."""

DROP_LIMIT = record("limit counts")
CRATE = record("returnable wash mixed", "capacity tare handling protection purchase price opening")
"""`purchase` is what owning one more adds to the aim, and `price` what it takes from the budget."""

NEED = record(real="amount share kept", short="site product period surplus firm pinned until gone")
"""A `surplus` need is never sold, and may stay `UNUSED`. It becomes safety stock, or empties the plant.
Of a case that is opened, only a `share` may sell, `until` a later period, and what is `kept` takes room until
it is `gone`. One that is `firm` can be neither lost nor late. One that is `pinned` is a load, which
its own stop must bring."""

PATH = record(real="amount", short="lot drop sold crate next")
LIMIT = record("soft", "load room dual stiffness base highest excess")
"""A unit more costs `base`, and `dual` adjusted by `stiffness` times the overload, up to `highest`.
A `soft` limit may be exceeded at that price. `excess` is the overload after the last sweep."""

TERM = record("limit", "rate")
KNOBS = record("strict terms paths free shut", "trust overload tolerance step", "seed")
"""When `strict`, full limits are closed and duals count by `trust`. No path may use a drop that is `shut`.
A limit is full if it has no room for one `step` of the product in hand."""

SENT = record(real="amount", short="drop product lot crate")


class FlowProblem(NamedTuple):
    rules: Array  # RULES [1]
    products: Array  # PRODUCT
    lots: Array  # LOT [product, lot], by `first`, and then the oldest first
    oldest: Array  # [product, period]: the first lot that has not expired. A later one may have
    leaving: Array  # [product, lot, period]: the cost of a unit that leaves the plant then
    needs: Array  # NEED, by site, product and period
    rows: Array  # [row + 1]: where the needs of each site and product start
    prices: Array  # flat
    price_steps: Array  # [5]: how far apart sites, products, periods, ages and crates are in `prices`
    holding: Array  # [site, product, age]
    outsourcing: Array  # [product, period]
    shortfall: Array  # [site, period]: what a unit that is not sold on time does to service
    order_cost: Array  # [site]
    crates: Array  # CRATE, with one of no cost where there are none
    crate_holding: Array  # [site, crate, 2]: a period there, empty and filled, less one at the plant
    drops: Array  # DROP, by site and period
    first_drop: Array  # [site * periods + period]
    drop_limits: Array  # DROP_LIMIT
    next_visit: Array  # [site, period]: the first after it, or the number of periods
    pinned: Array = np.zeros((0, 0, 0), bool)  # [site, product, period]: whether a stop's load is, if any is


class Flow(NamedTuple):
    limits: Array  # LIMIT
    paths: Array  # PATH; the first is the one on trial
    heads: Array  # [need]: its first path
    ideal: Array  # [need]: what a unit would cost without limits
    knobs: Array  # KNOBS [1]
    terms: Array  # TERM: how a move changes the limits' loads
    through: Array  # [drop of the row's site, crate]: the units of the row's product
    entered: Array  # likewise: what going through it costs the need in hand, or -1 until that is asked
    stowed: Array  # [drop, crate]: the units of the other rows that share those crates; empty if none can
    saved: Array  # PATH: a row's, with the need in `next`
