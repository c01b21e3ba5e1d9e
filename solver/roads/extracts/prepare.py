"""Prepare an extract once, and keep it. The work is done by other processes, which a bad file may crash."""

import hashlib
import re
import shutil
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from tempfile import mkdtemp

from solver.inputs.schema.problems import InputError, Problem
from solver.roads.extracts import installed
from solver.roads.extracts.vehicles import VEHICLES
from solver.roads.kept import KEY_LENGTH, Source, roads_folder
from solver.roads.progress import Progress, part_of, silently
from solver.system.children import cores, start_child

WHERE_FROM = "download.geofabrik.de"
CONTENTS = "contents-1"  # the folder of addresses and streets; a change of their format takes a new number
_SIGNS = {b"OSMHeader": "osm.pbf", b"<osm": "osm"}
_PACKED = {b"BZh": "osm.bz2", b"\x1f\x8b": "osm.gz"}
_POLL_SECONDS = 0.1
_ABANDONED_SECONDS = 2 * 86_400
_BYTES_PER_SECOND = 1e6  # roughly, for each step

Start = Callable[..., subprocess.Popen]


def prepare_map(file: Path, vehicle: str, progress: Progress = silently, name: str = "") -> Source:
    """A map is known by its content, so the same file under another name is ready at once."""
    installed.require_extra()
    name = name or file.name
    try:
        with file.open("rb") as opened:
            ending = _ending(opened.read(4096), name)
            opened.seek(0)
            source = Source(hashlib.file_digest(opened, "sha256").hexdigest()[:KEY_LENGTH], name, False)
    except OSError as error:
        raise InputError(
            Problem(f"It cannot be read: {error.strerror}.", "Check the path.", str(file))
        ) from None
    if not source.folder.exists():
        with _building(source.folder) as folder:
            extract = Path(shutil.copyfile(file, folder / f"map.{ending}"))
            _prepare(extract, name, vehicle, progress)
    complete_map(source, vehicle, progress)
    source.remember()
    return source


def complete_map(source: Source, vehicle: str, progress: Progress = silently) -> None:
    """Prepare what a kept map lacks: another vehicle, or the same for a new release of OSRM."""
    installed.require_extra()
    extract = next(source.folder.glob("map.osm*"), None)
    if extract is None:
        remedy = f"Delete the folder {source.folder}, and give the map file again."
        raise InputError(Problem(f"The kept copy of {source.name} is gone.", remedy))
    _prepare(extract, source.name, vehicle, progress)


def is_ready(source: Source, vehicle: str) -> bool:
    return installed.is_installed() and all(
        folder.is_dir() for folder in (source.folder / CONTENTS, network_folder(source.folder, vehicle))
    )


def network_folder(map_folder: Path, vehicle: str) -> Path:
    """OSRM reads only what its own release has prepared."""
    recipe = hashlib.sha256(f"{installed.version()}{VEHICLES[vehicle].profile}".encode()).hexdigest()
    return map_folder / f"{vehicle}-{recipe[:8]}"


def _ending(start: bytes, name: str) -> str:
    endings = [ending for sign, ending in _PACKED.items() if start.startswith(sign)]
    endings += [ending for sign, ending in _SIGNS.items() if sign in start]
    if not endings:
        remedy = f"Give a file that ends in .osm.pbf, such as your region's from {WHERE_FROM}."
        raise InputError(Problem("This is not an OpenStreetMap extract.", remedy, name))
    return endings[0]


def _prepare(extract: Path, name: str, vehicle: str, progress: Progress) -> None:
    watch = partial(_watch, name=name, usual_seconds=1 + extract.stat().st_size / _BYTES_PER_SECOND)
    if not (contents := extract.parent / CONTENTS).is_dir():
        with _building(contents) as folder:
            # On Windows, osmium opens only paths in plain letters, which a user's folder need not be.
            arguments = ("solver.roads.extracts.contents", extract.name, str(folder.absolute()))
            start: Start = partial(start_child, *arguments, cwd=extract.parent)
            watch(start, folder, part_of(progress, 0, 0.3), "Reading the map's addresses")
    if not (network := network_folder(extract.parent, vehicle)).is_dir():
        with _building(network) as folder:
            # OSRM is given only plain, relative names, and writes beside the file that it reads.
            shutil.copytree(installed.car_profile().parent, folder / "profiles")
            (folder / "profiles/vehicle.lua").write_text(VEHICLES[vehicle].profile, encoding="utf-8")
            shutil.copyfile(extract, folder / extract.name)
            start = _osrm(folder, "extract", "--profile", "profiles/vehicle.lua", extract.name)
            watch(start, folder, part_of(progress, 0.3, 0.6), f"Finding the roads that a {vehicle} may use")
            start = _osrm(folder, "contract", "map.osrm")
            watch(start, folder, part_of(progress, 0.6, 1), "Working out the quickest ways")
            (folder / extract.name).unlink()


def _osrm(folder: Path, program: str, *arguments: str) -> Start:
    command = [str(installed.program(program)), "--threads", str(cores()), *arguments]
    return partial(
        subprocess.Popen, command, cwd=folder, env=installed.environment(), stdin=subprocess.DEVNULL
    )


def _watch(
    start: Start, folder: Path, progress: Progress, activity: str, name: str, usual_seconds: float
) -> None:
    """The programs do not say how much is left, so the share done is judged by the file's size."""
    log, began = folder / "log.txt", time.monotonic()
    with log.open("wb") as output, start(stdout=output, stderr=output) as process:
        try:
            while process.poll() is None:
                seconds = time.monotonic() - began
                progress(seconds / (seconds + usual_seconds / 2), activity)
                time.sleep(_POLL_SECONDS)
        finally:
            process.kill()
    if process.returncode:
        raise InputError(
            _failure(log.read_text(encoding="utf-8", errors="replace"), process.returncode, name)
        )
    log.unlink()


def _failure(log: str, status: int, name: str) -> Problem:
    if status == -9 or re.search("bad_alloc|MemoryError", log):
        return Problem(
            "Memory ran out while the map was prepared.", "Take an extract of a smaller region.", name
        )
    if "No space left" in log:
        return Problem(
            "The disk filled up while the map was prepared.", f"Make room in {roads_folder()}.", name
        )
    if "lack their nodes" in log:
        remedy = "Export it with them. In Overpass, end the query with: (._;>;); out;"
        return Problem("The map has roads, but not the nodes that say where they run.", remedy, name)
    if re.search("no edges|no roads", log, re.IGNORECASE):
        return Problem("The map has no roads to drive on.", "Download the region's extract again.", name)
    last = re.sub(r"\x1b\[\d+m|\[[^]]*]|^\w+Error:", "", log.strip().rpartition("\n")[2]).strip()[:150]
    message = f"The map is damaged or incomplete ({last or f'status {status}'})."
    return Problem(message, "Download it again.", name)


@contextmanager
def _building(place: Path) -> Iterator[Path]:
    """A folder that takes its place only once it is complete."""
    folder = None
    try:
        roads_folder().mkdir(parents=True, exist_ok=True)
        for left in roads_folder().glob(".building-*"):
            with suppress(FileNotFoundError):
                if time.time() - left.stat().st_mtime > _ABANDONED_SECONDS:
                    shutil.rmtree(left, ignore_errors=True)
        folder = Path(mkdtemp(prefix=".building-", dir=roads_folder()))
        yield folder
        folder.rename(place)
    except OSError as error:
        if not place.is_dir():  # else another process has just prepared the same
            message = f"The map cannot be prepared in {roads_folder()}: {error.strerror or error}."
            raise InputError(Problem(message, "Check the disk's space and rights.")) from None
    finally:
        if folder:
            shutil.rmtree(folder, ignore_errors=True)
