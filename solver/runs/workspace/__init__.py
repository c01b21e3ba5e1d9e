"""Keeps what planners store, in one SQLite file."""

from solver.runs.workspace.belongings import Belongings
from solver.runs.workspace.recording import Recording
from solver.runs.workspace.runs import Runs
from solver.runs.workspace.scenarios import Scenarios


class Workspace(Scenarios, Runs, Recording, Belongings):
    """Safe to share between threads and processes. Raises InputError when its file cannot be used.

    It is the whole of the file, as the queue and its workers need it. Pages get `seen_by(person)`.
    """
