"""Keeps what planners store, in one SQLite file."""

from solver.workspace.contents.belongings import Belongings
from solver.workspace.contents.businesses import Businesses
from solver.workspace.contents.edits import Edits
from solver.workspace.contents.recording import Recording
from solver.workspace.contents.runs import Runs
from solver.workspace.contents.scenarios import Scenarios


class Workspace(Scenarios, Runs, Recording, Belongings, Businesses, Edits):
    """Safe to share between threads and processes. Raises InputError when its file cannot be used.

    It is the whole of the file, as the queue and its workers need it. Pages get `seen_by(person)`.
    """
