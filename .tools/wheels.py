"""Shows that the requirements resolve to wheels on each supported computer and Python. It needs the network.

An installer takes a package's newest release even if that has to be built. So each case is resolved freely
first, and then exactly those releases must have wheels.
"""

import os
import subprocess
import sys
import tomllib
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
COMPUTERS = {
    "Windows x64": ("x86_64-pc-windows-msvc", PYTHONS),
    "Mac, Apple silicon": ("aarch64-apple-darwin", PYTHONS),
    "Mac, Intel": ("x86_64-apple-darwin", PYTHONS[:3]),  # the last numba for it stops at 3.13
    "Linux x64": ("x86_64-manylinux_2_28", PYTHONS),
    "Linux ARM": ("aarch64-manylinux_2_28", PYTHONS),
}


def resolve(requirements: str, platform: str, python: str, *flags: str) -> str:
    command = [sys.executable, "-m", "uv", "pip", "compile", "-", "--quiet", "--no-header", "--no-annotate"]
    command += ["--system-certs", "--python-platform", platform, "--python-version", python, *flags]
    macos = {"MACOSX_DEPLOYMENT_TARGET": "15.0" if "osrm" in requirements else "13.0"}
    details: dict[str, Any] = {"capture_output": True, "text": True, "env": os.environ | macos}
    return subprocess.run(command, input=requirements, check=True, **details).stdout


def main() -> int:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    roads = "\n".join(project["optional-dependencies"].pop("roads"))  # apart, as it needs a newer macOS
    extras = [line for extra in project["optional-dependencies"].values() for line in extra]
    wanted = (ROOT / "requirements.txt").read_text(encoding="utf-8")
    wanted += "\n".join(line for line in extras if not line.startswith(project["name"]))
    failures = 0
    for name, (platform, pythons) in COMPUTERS.items():
        for python in pythons:
            try:
                pins = "".join(
                    resolve(resolve(part, platform, python), platform, python, "--only-binary", ":all:")
                    for part in (wanted, roads)
                )
                outcome = f"wheels for all {len(pins.splitlines())} packages"
            except subprocess.CalledProcessError as error:
                failures, outcome = failures + 1, f"FAILED\n{error.stderr}"
            print(f"{name}, Python {python}: {outcome}", flush=True)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
