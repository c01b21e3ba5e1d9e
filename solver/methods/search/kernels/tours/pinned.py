"""Stops that are pinned to a vehicle, or straight after another."""

from solver.methods.search.kernels.arrays import NOWHERE, Record
from solver.methods.search.kernels.compiling import step
from solver.methods.search.kernels.tours.records import Network, Tours

PIN_MINUTES = 1e6
"""A broken pin counts as being this late. A chain of stops is too hard to mend for the search to cross it."""


@step
def breaks_pin(need: Record, vehicle: Record, before: int) -> bool:
    """Whether a visit does, if this vehicle comes to it from the site `before`."""
    return is_other_vehicle(need, vehicle) or (need.after != 0 and need.after != before + 1)


@step
def is_other_vehicle(need: Record, vehicle: Record) -> bool:
    return (need.vehicle != 0 and need.vehicle != vehicle.vehicle + 1) or (
        need.number != 0 and need.number != vehicle.number + 1
    )


@step
def pins_broken_by_stop(net: Network, tours: Tours, period: int, site: int, after: int) -> int:
    """By a stop after this node. A required stop before it that is not yet back is counted on to come."""
    nodes, need, sites = tours.nodes[period], net.needs[site, period], len(net.sites)
    before, beyond = after if after < sites else 0, nodes[after].next if nodes[after].next < sites else 0
    leader, follower = need.after - 1, need.followed_by - 1
    awaited = leader > 0 and nodes[leader].route == NOWHERE and net.needs[leader, period].required != 0
    broken = int(leader >= 0 and leader != before and not awaited)
    broken += int(follower > 0 and follower != beyond and nodes[follower].route != NOWHERE)
    return broken + int(beyond != 0 and net.needs[beyond, period].after == before + 1)
