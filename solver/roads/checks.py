"""Sites that the roads do not reach. OSRM itself takes the nearest road, however far away, without a word."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from solver.inputs.schema.problems import Problem
from solver.inputs.schema.types import Floats
from solver.inputs.tables.cells import listed
from solver.roads.legs import RoadLegs
from solver.roads.sources.router import Refusal, Router
from solver.scenario.locations import Location
from solver.scenario.scenario import PLANT

FAR_METRES, TOO_FAR_METRES = 150, 500
_OFF_THE_MAP_METRES = 5000  # from any road, where the map's edges are not known
_MOVE = "Correct its position, or put it where the vehicle stops."


class Reach:
    """What is wrong with the sites' places on the roads, by the site's id."""

    def __init__(self, router: Router, vehicle: str, bounds: Floats | None) -> None:
        self._router, self._bounds = router, bounds
        self._for_vehicle = "" if vehicle == "server" else f" for a {vehicle}"

    def problems(self, sites: Sequence[Location], legs: RoadLegs) -> list[tuple[str, Problem]]:
        far = np.flatnonzero(legs.gaps > FAR_METRES).tolist()
        found = [(sites[site].id, self._far_from_roads(sites[site], legs.gaps[site])) for site in far]
        named = {id_ for id_, problem in found if problem.severity == "error"}
        no_way = np.isinf(legs.km)
        np.fill_diagonal(no_way, False)
        for index, site in enumerate(sites):
            if site.id in named:
                no_way[index] = no_way[:, index] = False
        return found + list(self._without_a_way(sites, no_way))

    def _far_from_roads(self, site: Location, metres: float) -> Problem:
        assert site.point
        away = f"{metres:,.0f} m" if metres < 1000 else f"{metres / 1000:,.1f} km"
        if self._bounds is None:
            is_outside = metres > _OFF_THE_MAP_METRES
        else:
            is_outside = bool((site.point < self._bounds[0]).any() or (site.point > self._bounds[1]).any())
        with suppress(Refusal):
            if self._router.nearest_road(site.point) < min(metres / 2, FAR_METRES):
                message = f"There is no way{self._for_vehicle} to {site.title}: its road is cut off from the"
                return Problem(f"{message} others, which end {away} away.", _MOVE, site.table)
        if is_outside and metres > TOO_FAR_METRES:
            return off_the_map(site, f", {away} from its nearest road")
        message = f"{site.title} is {away} from the nearest road{self._for_vehicle}"
        if metres > TOO_FAR_METRES:
            return Problem(f"{message}.", _MOVE, site.table)
        return Problem(f"{message}, and is measured from there.", _MOVE, site.table, severity="warning")

    def _without_a_way(self, sites: Sequence[Location], no_way: np.ndarray) -> Iterator[tuple[str, Problem]]:
        """The site with the most such legs is named first, and answers for all of them."""
        while no_way.any():
            counts = no_way.sum(axis=0) + no_way.sum(axis=1)
            index = len(sites) - 1 - int(counts[::-1].argmax())
            site, inward, outward = sites[index], no_way[:, index], no_way[index]
            others = listed([sites[other].title for other in np.flatnonzero(inward | outward).tolist()], 3)
            pair = f"between {site.title} and {others}"
            if not (inward.any() and outward.any()):
                pair = f"to {site.title} from {others}" if inward.any() else f"from {site.title} to {others}"
            remedy = _MOVE if index != PLANT else "Check the plant's position."
            yield site.id, Problem(f"There is no way{self._for_vehicle} {pair}.", remedy, site.table)
            no_way[index] = no_way[:, index] = False


def off_the_map(site: Location, how_far: str = "") -> Problem:
    remedy = "Correct its position, or use a map that covers it."
    return Problem(f"{site.title} is off the map{how_far}.", remedy, site.table)
