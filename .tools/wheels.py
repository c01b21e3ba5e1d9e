"""Shows that the requirements resolve to wheels on each supported computer and Python. It needs the network.

An installer takes a package's newest release even if that has to be built. So each case is resolved freely
first, and then exactly those releases must have wheels.
"""

import subprocess
import sys
import tomllib
from pathlib import Path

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
    return subprocess.run(command, input=requirements, capture_output=True, text=True, check=True).stdout


def main() -> int:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = [line for extra in project["optional-dependencies"].values() for line in extra]
    wanted = (ROOT / "requirements.txt").read_text(encoding="utf-8")
    wanted += "\n".join(line for line in extras if not line.startswith(project["name"]))
    failures = 0
    for name, (platform, pythons) in COMPUTERS.items():
        for python in pythons:
            try:
                pins = resolve(resolve(wanted, platform, python), platform, python, "--only-binary", ":all:")
                outcome = f"wheels for all {len(pins.splitlines())} packages"
            except subprocess.CalledProcessError as error:
                failures, outcome = failures + 1, f"FAILED\n{error.stderr}"
            print(f"{name}, Python {python}: {outcome}", flush=True)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
