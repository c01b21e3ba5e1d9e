"""Sets up `.venv` if need be, and runs a task in it. It needs only Python, on any system.

python .tools/run.py app [FLAGS]      opens the app
python .tools/run.py test [FLAGS]     runs all tests
python .tools/run.py quick [FLAGS]    runs the tests that are not slow and need no browser
python .tools/run.py lowest [FLAGS]   runs the quick tests on the lowest versions that are allowed
python .tools/run.py lint             checks style, types and the order of imports
python .tools/run.py wheels           checks that no supported computer has to build a requirement
python .tools/run.py dev              only sets up
"""

import hashlib
import os
import shlex
import signal
import subprocess
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
OLDEST_PYTHON = (3, 11)

WARM_UP = "python -m solver.search.warmup"  # first, so that no test has to wait for the compiler
PYTEST = "python -m pytest -n 2 --dist worksteal"
QUICK = f"{PYTEST} -m 'not slow and not browser'"
TASKS = {
    "app": ["python -m solver app"],
    "test": [WARM_UP, PYTEST],
    "quick": [WARM_UP, QUICK],
    "lowest": [f"python .tools/lowest.py {WARM_UP}", f"python .tools/lowest.py {QUICK}"],
    "lint": ["ruff check .", "ruff format --check .", "mypy", "lint-imports"],
    "wheels": ["python .tools/wheels.py"],
    "dev": [],
}
TARGETS = (".", ".[test]", ".[dev]")  # each includes those before it
NEEDS = {"app": ".", "test": ".[test]", "quick": ".[test]"}  # the other tasks take everything
COMPILER_NEEDS = ("filelock", "numba", "numpy", "platformdirs", "psutil")


def run(*command: object) -> None:
    if status := subprocess.call([str(part) for part in command]):
        sys.exit(status)


def install(*requirements: str) -> None:
    run(SCRIPTS / "python", "-m", "pip", "install", "--no-compile", *requirements)


@contextmanager
def compiling_the_search() -> Iterator[None]:
    """pip keeps to one core, so the search compiles beside it. If that fails, its first use compiles it."""
    lines = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    install(*(line for line in lines if line.startswith(COMPILER_NEEDS)))
    program, *arguments = shlex.split(WARM_UP)
    with subprocess.Popen([str(SCRIPTS / program), *arguments], stderr=subprocess.DEVNULL) as compiler:
        try:
            yield
        except BaseException:
            compiler.kill()
            raise


def set_up(task: str) -> None:
    """Installs again only when the requirements have changed, or the clone has moved."""
    lists = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "requirements.txt"))
    state, record = hashlib.sha256(lists + os.fsencode(ROOT)).hexdigest(), VENV / "installed.txt"
    installed = record.read_text(encoding="utf-8").split() if record.exists() else []
    target = NEEDS.get(task, TARGETS[-1])
    if installed in ([state, enough] for enough in TARGETS[TARGETS.index(target) :]):
        return
    if not any(SCRIPTS.glob("pip*")):
        if sys.version_info < OLDEST_PYTHON:
            sys.exit(f"FreshRoute needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
        if sysconfig.get_platform() == "win-arm64":
            sys.exit("Some libraries are not built for Windows on ARM. Use Python for x64, which runs there.")
        run(sys.executable, "-m", "venv", VENV)
    with compiling_the_search() if WARM_UP in TASKS[task] else nullcontext():
        install("--editable", target)
    if task == "app":  # so that no page's first visit waits for it; the tests compile only what they import
        libraries, own_tests = VENV / ("Lib" if os.name == "nt" else "lib"), r"site-packages.*[\\/]tests[\\/]"
        compile_all = ["-m", "compileall", "-qq", "-j0", "-x", own_tests, str(libraries)]
        subprocess.call([str(SCRIPTS / "python"), "-W", "ignore", *compile_all])
    record.write_text(f"{state} {target}", encoding="utf-8")


def main(task: str = "", *flags: str) -> None:
    if task not in TASKS:
        sys.exit(__doc__)
    os.chdir(ROOT)
    # Containers often set this, and then each process that a test or the app starts compiles all our sources.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    set_up(task)
    for line in TASKS[task]:
        program, *arguments = shlex.split(line)
        command = [str(SCRIPTS / program), *arguments]
        if line == TASKS[task][-1]:
            command += flags
            if os.name != "nt":  # it takes this process's place, so that whatever ends this ends it
                os.execv(command[0], command)
            signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl+C reaches the task too, which answers it
        run(*command)


if __name__ == "__main__":
    main(*sys.argv[1:])
