"""The command where the console, the shell or the libraries are not those of a Linux terminal."""

import os
import subprocess
import sys

import pytest

from solver.cli.output import shell_word

LIBRARIES = """
import sys
from solver.cli import run
from solver.methods.registry import METHODS
assert run(["solve", sys.argv[1], "--set", "transport=direct", "--points", "2", "--iterations", "50"]) == 0
assert "numba" not in sys.modules, "direct trips load the compiler"
for name in METHODS.keys() - {"nsga2", "nrga"}:
    METHODS[name].load()
import solver.workspace.worker, solver.methods.search.run, solver.decide.whatif.sweep
assert "pymoo" not in sys.modules, "pymoo is loaded without a genetic method"
"""


def test_a_name_that_the_console_cannot_show_stops_nothing(shops):
    (shops / "settings.csv").write_text("setting,value\nname,Café Łódź\n", encoding="utf-8")
    command = [sys.executable, "-m", "solver", "check", shops]
    done = subprocess.run(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert "Café ?ód?" in done.stdout.decode("cp1252")


@pytest.mark.slow
def test_the_compiler_and_pymoo_are_loaded_only_for_what_needs_them(shops):
    (shops / "vehicles.csv").write_text("vehicle,count,capacity,cost_per_km\nvan,2,80,1\n")
    done = subprocess.run([sys.executable, "-c", LIBRARIES, shops], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("system", "path", "typed"),
    [
        ("linux", "my week.xlsx", "'my week.xlsx'"),
        ("win32", r"C:\plans\week.xlsx", r"C:\plans\week.xlsx"),
        ("win32", r"C:\R&D\my week.xlsx", r'"C:\R&D\my week.xlsx"'),
        ("win32", r"week(2).xlsx", r'"week(2).xlsx"'),
    ],
)
def test_a_suggested_command_can_be_pasted_into_the_systems_shell(system, path, typed, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", system)
        word = shell_word(path)
    assert word == typed
