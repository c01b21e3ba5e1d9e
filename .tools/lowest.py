"""`lowest.py python ARGUMENTS` runs Python with the lowest allowed version of each direct requirement.

They go into an environment of their own. Of the releases that are allowed, it takes the lowest that has a
wheel for this Python, so the oldest Python that we support tests the most.
"""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv" / "lowest"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")


def main(program: str, *arguments: str) -> int:
    uv = [sys.executable, "-m", "uv", "--quiet", "--system-certs"]
    # Without --upgrade, uv would keep a newer release after a floor was lowered.
    lowest = ["--resolution", "lowest-direct", "--upgrade", "--exact"]
    wheels = ["--only-binary", ":all:", "--no-binary", "freshroute"]
    for command in (
        [*uv, "venv", "--allow-existing", "--python", sys.executable, str(VENV)],
        [*uv, "pip", "install", "--python", str(VENV), *lowest, *wheels, "--editable", ".[test]"],
        [str(SCRIPTS / program), *arguments],
    ):
        if status := subprocess.call(command, cwd=ROOT):
            return status
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
