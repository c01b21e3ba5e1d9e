"""The router of a kept map or server."""

from solver.roads.extracts.prepare import network_folder
from solver.roads.kept import Source
from solver.roads.sources.router import Router
from solver.roads.sources.server import Server


def open_router(source: Source, vehicle: str, hurried: bool = False) -> Router:
    """A map has to be prepared for the vehicle."""
    if source.is_server:
        return Server(source.name, hurried)
    from solver.roads.sources.embedded import Embedded  # only the extra has what it imports

    return Embedded(network_folder(source.folder, vehicle), source.name)
