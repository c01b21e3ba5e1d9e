"""The compiled clock of a vehicle's day: its trips one after another, starting as late as avoids waiting.

Started at `s`, a day ends at the later of its earliest end and `s` plus the minutes that it is `busy`. So the
shortest shift follows from the latest start that makes no stop late, which each node marks as `start_by`.

A *spell* between two breaks is followed in the same way. A break comes as late as it can, or in a wait that
no later start avoids, and a stop uses the first window that it reaches. The evaluator may do better, never
worse.
"""

import numpy as np

from solver.methods.search.kernels.arrays import Record
from solver.methods.search.kernels.compiling import step
from solver.methods.search.kernels.tours.pinned import (
    PIN_MINUTES,
    breaks_pin,
    is_other_vehicle,
    pins_broken_by_stop,
)
from solver.methods.search.kernels.tours.records import Network, Tours

_BARRED_MINUTES = 120.0  # a stop with a vehicle that may not stop there counts as being this late


@step
def _is_barred(net: Network, period: int, site: int, vehicle: Record) -> bool:
    """A vehicle that is off the road may stop nowhere."""
    return net.barred[site, vehicle.vehicle] or vehicle.number >= net.fleet[period, vehicle.vehicle]


@step
def _work(net: Network, vehicle: Record, site: int, units: float) -> float:
    return net.sites[site].service + vehicle.unload * units


@step
def _window(hours: Record, arrival: float) -> tuple[float, float]:
    if max(arrival, hours.opens) > hours.pause_from + 1e-7:
        return max(hours.opens, hours.pause_to), hours.closes
    return hours.opens, min(hours.closes, hours.pause_from)


@step
def _beyond_spell(vehicle: Record, clock: float, worked: float, resume_by: float, minutes: float) -> float:
    """How far so many more minutes would take a spell beyond its limit."""
    return max(worked, clock - resume_by) + minutes - vehicle.spell - 1e-7


@step
def _rests_first(
    vehicle: Record,
    hours: Record,
    arrival: float,
    at_latest: float,
    worked: float,
    resume_by: float,
    stay: float,
) -> bool:
    """Whether a break comes before unloading.

    `at_latest` is the arrival if the day starts as late as it can.
    """
    opens, closes = _window(hours, arrival)
    if vehicle.rest > 0 and max(arrival, at_latest) + vehicle.rest <= opens:
        return True
    resume_by = min(resume_by, max(closes, arrival, opens) - worked)
    return _beyond_spell(vehicle, max(arrival, opens), worked, resume_by, stay) > 0


@step
def _breaks_in(vehicle: Record, shift: float) -> float:
    """About how many a shift holds."""
    return np.ceil(max(shift - vehicle.spell - 1e-7, 0.0) / (vehicle.spell + vehicle.rest))


@step
def _mark_backwards(net: Network, tours: Tours, period: int, vehicle: Record) -> None:
    """From arriving at each node: the `latest` time for that, the `rest` of the work, and when it `ends`."""
    nodes, marks, hours, sites = tours.nodes[period], tours.marks[period], net.hours[period], len(net.sites)
    minutes, latest, rest, ends = net.minutes[vehicle.profile], hours[0].closes, 0.0, -np.inf
    breaks = net.rules[0].breaks
    for plant in range(sites + vehicle.end - 1, sites + vehicle.first - 1, -1):
        marks[plant].latest, marks[plant].rest, marks[plant].ends = latest, rest, ends
        node, beyond = nodes[plant].previous, 0
        while node != plant:
            taken = _work(net, vehicle, node, nodes[node].units) + minutes[node, beyond]
            opens = hours[node].opens
            if breaks:
                taken, opens = taken + marks[beyond if beyond else plant].resting, marks[node].opens
            latest, rest = max(min(marks[node].latest, latest - taken), opens), rest + taken
            ends = max(ends, opens + rest)
            marks[node].latest, marks[node].rest, marks[node].ends = latest, rest, ends
            node, beyond = nodes[node].previous, node
        if beyond:
            taken = net.sites[0].service + minutes[0, beyond] + marks[beyond].resting
            latest, rest = latest - taken, rest + taken


@step
def drive_day(net: Network, tours: Tours, period: int, vehicle: Record) -> tuple[int, int, float, float]:
    """Marks the nodes. Returns the trips, the late stops, the shift, and the minutes that break a rule."""
    nodes, marks, hours, sites = tours.nodes[period], tours.marks[period], net.hours[period], len(net.sites)
    minutes, loading, shifts = net.minutes[vehicle.profile], net.sites[0].service, net.rules[0].shifts
    clock, busy, start_by, warp, trips, late = hours[0].opens, 0.0, np.inf, 0.0, 0, 0
    breaks, worked, resume_by, rested = net.rules[0].breaks, 0.0, np.inf, 0.0
    for plant in range(sites + vehicle.first, sites + vehicle.end):
        marks[plant].leave = clock + loading
        marks[plant].busy = busy + loading
        marks[plant].start_by = start_by
        if nodes[plant].next == plant:
            marks[plant].resting = 0.0
            continue
        if breaks:
            if trips and _beyond_spell(vehicle, clock, worked, resume_by, loading) > 0:
                rested, worked, resume_by = vehicle.rest, 0.0, np.inf
            worked += loading
        clock, busy, trips, node, site = clock + loading, busy + loading, trips + 1, plant, 0
        while True:
            node = nodes[node].next
            before, site = site, 0 if node == plant else node
            way, opens, closes = minutes[before, site], hours[site].opens, hours[site].closes
            work = _work(net, vehicle, site, nodes[node].units) if site else 0.0
            if breaks:
                if (before or trips > 1) and _beyond_spell(vehicle, clock, worked, resume_by, way) > 0:
                    rested, worked, resume_by = rested + vehicle.rest, 0.0, np.inf
                warp += max(_beyond_spell(vehicle, clock, worked, resume_by, way), 0.0)
                worked, there = worked + way, way + rested
                at_latest = start_by + busy + there
                if _rests_first(vehicle, hours[site], clock + there, at_latest, worked, resume_by, work):
                    rested, worked, resume_by = rested + vehicle.rest, 0.0, np.inf
                    warp += max(work - vehicle.spell, 0.0)
                way, marks[node].resting, rested = way + rested, rested, 0.0
                opens, closes = _window(hours[site], clock + way)
                marks[node].opens = opens
                if opens > closes:  # the pause lasts until after closing
                    way = max(way, opens - clock)
            clock, busy = clock + way, busy + way
            if clock > closes + 1e-7 and net.rules[0].soft and site:
                late, closes = late + 1, np.inf
            elif clock > closes + 1e-7:
                warp, clock = warp + clock - closes, closes
            if shifts:
                start_by = max(min(start_by, closes - busy), hours[0].opens)
            if node == plant:
                break
            if breaks:
                resume_by, worked = min(resume_by, closes - worked), worked + work
            clock, busy = max(clock, opens) + work, busy + work
            mark = marks[node]
            mark.leave, mark.latest = clock, closes
            if shifts:
                warp += _BARRED_MINUTES * _is_barred(net, period, site, vehicle)
                mark.busy, mark.start_by = busy, start_by
                if net.rules[0].pinned:
                    warp += PIN_MINUTES * breaks_pin(net.needs[site, period], vehicle, before)
    _mark_backwards(net, tours, period, vehicle)
    shift = max(clock - start_by, busy)
    return trips, late, shift, warp + max(shift - vehicle.longest, 0.0)


@step
def added_by_stop(
    net: Network, tours: Tours, period: int, site: int, after: int, units: float
) -> tuple[float, float]:
    """What a stop after this node costs in time, and the minutes that are then still free for unloading."""
    rules, knobs, node, sites = net.rules[0], tours.knobs[0], tours.nodes[period, after], len(net.sites)
    vehicle, hours = net.slots[node.route], net.hours[period]
    if rules.shifts and _is_barred(net, period, site, vehicle):
        return np.inf, 0.0
    if rules.pinned and is_other_vehicle(net.needs[site, period], vehicle):
        return np.inf, 0.0
    behind, ahead = tours.marks[period, after], tours.marks[period, node.next]
    minutes, day = net.minutes[vehicle.profile], tours.routes[period, vehicle.first]
    there = minutes[after if after < sites else 0, site]
    onwards = minutes[site, node.next if node.next < sites else 0]
    clock, busy, start_by, overdue, late = behind.leave + there, behind.busy + there, behind.start_by, 0.0, 0
    opens, closes = hours[site].opens, hours[site].closes
    if rules.breaks:
        opens, closes = _window(hours[site], clock)
        clock, onwards = max(clock, opens), onwards + ahead.resting

    if clock > closes + 1e-7 and rules.soft:
        late += 1
    else:
        overdue, clock = max(clock - closes, 0.0), min(clock, closes)
        start_by = min(start_by, closes - busy)
    taken = _work(net, vehicle, site, units) + onwards
    clock, busy = max(clock, opens) + taken, busy + taken
    spare = ahead.latest - clock
    if spare < 0 and rules.soft:
        late, overdue = late + 1, max(clock + ahead.rest - hours[0].closes, 0.0)
    elif spare < 0:
        overdue, clock = overdue - spare, ahead.latest
    cost = knobs.time_penalty * overdue + late * (rules.late_main + knobs.lean * rules.late_side)
    spare = np.inf if rules.soft else spare
    if rules.pinned:
        cost += knobs.time_penalty * PIN_MINUTES * pins_broken_by_stop(net, tours, period, site, after)
    if rules.shifts:
        start_by = max(min(start_by, ahead.latest - busy), hours[0].opens)
        shift = max(max(clock + ahead.rest, ahead.ends) - start_by, busy + ahead.rest)
        if rules.breaks:
            shift += vehicle.rest * max(_breaks_in(vehicle, shift) - _breaks_in(vehicle, day.shift), 0.0)
        cost += knobs.time_penalty * max(shift - max(vehicle.longest, day.shift), 0.0)
        cost += (vehicle.minute_main + knobs.lean * vehicle.minute_side) * (shift - day.shift)
        cost += (vehicle.day_main + knobs.lean * vehicle.day_side) * (day.trips == 0)
        spare = min(spare, vehicle.longest - shift)
    return cost, max(spare, 0.0)
