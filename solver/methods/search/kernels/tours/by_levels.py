"""One retailer's best deliveries over a stretch of periods, given everyone else's.

This is a shortest path over periods whose state is the `level`: all the units received so far, which are
sold in that order. A delivery stops at a level that covers some period, fills the shop, fills the vehicle
or exhausts the plant. No price is negative, so a higher level reached at no more cost is always better.
"""

import numpy as np

from solver.methods.search.kernels.arrays import NOWHERE, Array
from solver.methods.search.kernels.compiling import step
from solver.methods.search.kernels.tours.insertion import find_options
from solver.methods.search.kernels.tours.records import MOST_LABELS, Network, Scratch, Tours
from solver.methods.search.kernels.tours.routes import edit_node, link

_TINY = 1e-7
_STOCKING_UP = 1.3  # what a retailer may well receive during a run, as a multiple of its needs in it


@step
def _chunk_of(levels: Array, level: float, chunk: int) -> int:
    """The period whose demand the unit at this level serves, searching upwards from `chunk`."""
    while chunk < len(levels) - 2 and levels[chunk + 1] < level:
        chunk += 1
    return chunk


@step
def _price_up_to(prices: Array, levels: Array, level: float, chunk: int, lean: float) -> float:
    price = prices[chunk]
    beyond = level - levels[chunk]
    return price.sum_main + price.unit_main * beyond + lean * (price.sum_side + price.unit_side * beyond)


@step
def carrier_km(net: Network, tours: Tours, period: int, site: int) -> float:
    """From the nearest place that a vehicle supplies in this period, or else from the plant."""
    km = net.km_to[site]
    for other in net.near[site]:
        if km[other] >= km[0]:
            break
        if other != site and tours.nodes[period, other].route != NOWHERE:
            return km[other]
    return km[0]


@step
def _keep(
    labels: Array, count: int, level: float, cost: float, chunk: int, parent: int, option: int, units: float
) -> int:
    """Adds a label to a list that rises in level and in cost, unless it is beaten. Returns the new count."""
    above = 0
    while above < count and labels[above].level < level - _TINY:
        above += 1
    if above < count and labels[above].cost <= cost + _TINY:
        return count
    place = above
    while place > 0 and labels[place - 1].cost >= cost:
        place -= 1
    if above < count and labels[above].level <= level + _TINY:
        above += 1
    if above == place:
        for index in range(count, place, -1):
            labels[index] = labels[index - 1]
    elif above > place + 1:
        for index in range(above, count):
            labels[index - above + place + 1] = labels[index]
    count += place + 1 - above
    label = labels[place]
    label.level, label.cost, label.chunk = level, cost, chunk
    label.parent, label.option, label.units = parent, option, units
    if count > MOST_LABELS:
        least = 1
        for index in range(2, count):
            if labels[index].level - labels[index - 1].level < labels[least].level - labels[least - 1].level:
                least = index
        count -= 1
        for index in range(least, count):
            labels[index] = labels[index + 1]
    return count


@step
def _extend(
    net: Network, tours: Tours, scratch: Scratch, site: int, period: int, penalty: float, most: float
) -> None:
    """The labels at the end of a period from those at its start, up to the level `most`."""
    knobs, rules, need = tours.knobs[0], net.rules[0], net.needs[site, period]
    levels, prices, lean = net.levels[site], net.prices[site, period], knobs.lean
    old, new, options = scratch.labels[period], scratch.labels[period + 1], scratch.options[period]
    olds, count, supply, owed = scratch.counts[period], 0, scratch.room[period], scratch.owed[period]
    visit = need.visit_main + lean * need.visit_side + (knobs.favour if period == knobs.favoured else 0.0)
    choices = 0
    if visit < np.inf and (need.required or old[0].level < most - _TINY):
        choices = find_options(net, tours, scratch, period, site, need.usual)
        for option in range(choices):
            options[option].per_unit += scratch.surcharges[period]
    rest_price, late_price = need.rest_main + lean * need.rest_side, need.late_main + lean * need.late_side
    if rules.carrier:
        rate = rules.carrier_main + lean * rules.carrier_side
        rest_price = min(rest_price, rate * carrier_km(net, tours, period, site))
    least_chunk = _chunk_of(levels, need.least, 0)
    least_price = _price_up_to(prices, levels, need.least, least_chunk, lean)
    largest, bases = net.sites[site].largest_drop, scratch.bases

    # Without a visit, or with a vehicle filled: these may leave the shop short.
    for parent in range(olds):
        label = old[parent]
        bases[parent] = label.cost - _price_up_to(prices, levels, label.level, label.chunk, lean)
        for option in range(0 if need.required and choices else NOWHERE, choices):
            units, cost = 0.0, bases[parent]
            if option != NOWHERE:
                units = min(options[option].room, largest)
                if need.required and label.level + units >= most and label.level >= need.least:
                    units = 0.0
                elif label.level + units >= most or (units <= 0 and not need.required):
                    continue
                cost += visit + options[option].cost + options[option].per_unit * units
            level = label.level + units
            chunk = _chunk_of(levels, level, label.chunk)
            if level < need.least - _TINY:
                topped_up = cost + least_price + rest_price * (need.least - level)
                if topped_up < np.inf:
                    count = _keep(new, count, need.least, topped_up, least_chunk, parent, option, units)
                cost += late_price * (need.least - level)
            if cost < np.inf:
                cost += _price_up_to(prices, levels, level, chunk, lean)
                cost += penalty * max(level - supply, owed - level, 0.0)
                count = _keep(new, count, level, cost, chunk, parent, option, units)

    # Up to each period's needs, then to the plant's limit and to the shop's.
    chunk, reached = least_chunk, -1.0
    for target in range(period, need.reach + 3 if choices else period):
        level = net.needs[site, target].least if target <= need.reach else most
        level = min(level, most, supply if target == need.reach + 1 else np.inf)
        if level <= reached + _TINY or level < need.least - _TINY:
            continue
        reached, lowest, best_parent, best_option = level, np.inf, 0, 0
        for parent in range(olds):
            units = level - old[parent].level
            if units <= _TINY:
                break
            base = bases[parent] + knobs.highest_penalty * max(units - largest, 0.0)
            for option in range(choices):
                offer = options[option]
                cost = base + offer.cost + offer.per_unit * units + penalty * max(units - offer.room, 0.0)
                if cost < lowest:
                    lowest, best_parent, best_option = cost, parent, option
        if lowest < np.inf:
            chunk = _chunk_of(levels, level, chunk)
            lowest += visit + _price_up_to(prices, levels, level, chunk, lean)
            lowest += penalty * max(level - supply, owed - level, 0.0)
            units = level - old[best_parent].level
            count = _keep(new, count, level, lowest, chunk, best_parent, best_option, units)
    scratch.counts[period + 1] = count


@step
def _received(tours: Tours, site: int, end: int) -> float:
    """The level before a period. A withdrawn retailer's nodes still hold what it had."""
    level = 0.0
    for period in range(end):
        level += tours.nodes[period, site].units + tours.nodes[period, site].rest
    return level


@step
def book(net: Network, tours: Tours, site: int) -> None:
    """Prices a retailer's deliveries, as its nodes hold them. What the carrier is paid comes on top."""
    knobs, rules, score, levels = tours.knobs[0], net.rules[0], tours.score[0], net.levels[site]
    level, last = _received(tours, site, knobs.first), len(tours.periods) - 1
    chunk = _chunk_of(levels, level, 0)
    for period in range(knobs.first, knobs.end):
        node, need, prices = tours.nodes[period, site], net.needs[site, period], net.prices[site, period]
        main = side = 0.0
        if node.route != NOWHERE:
            too_much = max(node.units - net.sites[site].largest_drop, 0.0)
            main, side = need.visit_main + knobs.highest_penalty * too_much, need.visit_side
        amount = node.units + node.rest
        if amount > 0:
            price, beyond = prices[chunk], level - levels[chunk]
            main -= price.sum_main + price.unit_main * beyond
            side -= price.sum_side + price.unit_side * beyond
            level += amount
            chunk = _chunk_of(levels, level, chunk)
            price, beyond = prices[chunk], level - levels[chunk]
            main += price.sum_main + price.unit_main * beyond
            side += price.sum_side + price.unit_side * beyond
        if node.rest > 0:
            rate = (rules.carrier_main + knobs.lean * rules.carrier_side) * carrier_km(
                net, tours, period, site
            )
            node.by_carrier = rules.carrier and rate < need.rest_main + knobs.lean * need.rest_side
            if not node.by_carrier:
                main += min(need.rest_main, knobs.highest_penalty) * node.rest
                side += need.rest_side * node.rest
        if level < need.least - _TINY:
            main += min(need.late_main, knobs.highest_penalty) * (need.least - level)
            side += need.late_side * (need.least - level)
        if period == last:
            main += net.sites[site].surplus_main * (levels[-1] - level)
            side += net.sites[site].surplus_side * (levels[-1] - level)
        score.main += main - node.main
        score.side += side - node.side
        node.main, node.side = main, side


@step
def beyond_lots(net: Network, tours: Tours, last: int) -> float:
    """What the run that ends in this period ships above its ceiling. Negative if there is room."""
    beyond = -net.runs[last].ceiling
    for period in range(net.runs[last].first, last + 1):
        beyond += tours.periods[period].shipped
    return beyond


@step
def _spread_surcharge(net: Network, tours: Tours, scratch: Scratch, site: int, last: int) -> None:
    """A level does not tell what was received within a run, so all units share the surcharge on some."""
    run, levels = net.runs[last], net.levels[site]
    wanted = _STOCKING_UP * (levels[last + 1] - levels[run.first]) + _TINY
    share = min(max(1 + beyond_lots(net, tours, last) / wanted, 0.0), 1.0)
    for period in range(run.first, last + 1):
        scratch.surcharges[period] = share * run.surcharge


@step
def schedule(net: Network, tours: Tours, scratch: Scratch, site: int, penalty: float) -> bool:
    """Gives a withdrawn retailer its best visits, with overloads at `penalty` a unit. False if none."""
    knobs, periods = tours.knobs[0], len(tours.periods)
    opening, end = _received(tours, site, knobs.first), knobs.end
    closing = _received(tours, site, end) if end < periods else np.inf  # later deliveries build on it
    shipped = -opening
    for period in range(periods):
        shipped += tours.periods[period].shipped
        scratch.room[period] = max(net.supply[period] - shipped, 0.0)
        scratch.owed[period] = net.due[period] - shipped
        if net.runs[period].surcharge > 0:
            _spread_surcharge(net, tours, scratch, site, period)
    start = scratch.labels[knobs.first, 0]
    start.level, start.cost, start.chunk = opening, 0.0, _chunk_of(net.levels[site], opening, 0)
    scratch.counts[knobs.first] = 1
    for period in range(knobs.first, end):
        _extend(net, tours, scratch, site, period, penalty, min(net.needs[site, period].most, closing))
        if scratch.counts[period + 1] == 0:
            return False

    unfilled = net.sites[site].surplus_main + knobs.lean * net.sites[site].surplus_side
    index, lowest = NOWHERE, np.inf
    for candidate in range(scratch.counts[end]):
        label = scratch.labels[end, candidate]
        if label.cost - unfilled * label.level < lowest and (
            end == periods or abs(label.level - closing) < _TINY
        ):
            index, lowest = candidate, label.cost - unfilled * label.level
    if index == NOWHERE:
        return False
    for period in range(end - 1, knobs.first - 1, -1):
        label, node = scratch.labels[period + 1, index], edit_node(tours, period, site)
        index = label.parent
        rest = label.level - scratch.labels[period, index].level - label.units
        node.units, node.rest = label.units, rest if rest > _TINY else 0.0
        if label.option != NOWHERE:
            link(net, tours, period, site, scratch.options[period, label.option].after)
    book(net, tours, site)
    return True
