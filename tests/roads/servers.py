"""Servers on loopback: the real OSRM, and a mock of it that needs no extra."""

import json
import socket
import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import pairwise
from urllib.parse import parse_qs

import numpy as np

from solver.roads.extracts import installed
from tests.browser.steps import PATIENCE, free_port
from tests.roads.tiny_map import ABROAD, FIELD, ISLAND, in_metres


@contextmanager
def real_server(network, limit, port=None):
    port = port or free_port()
    flags = ["--ip", "127.0.0.1", "--port", str(port), "--threads", "1", "--max-table-size", str(limit)]
    command = [installed.program("routed"), *flags, network / "map.osrm"]
    with subprocess.Popen(command, env=installed.environment(), stdout=subprocess.DEVNULL) as process:
        process.port, process.url = port, f"http://127.0.0.1:{port}"
        try:
            deadline = time.monotonic() + PATIENCE
            while not _listens(port):
                assert process.poll() is None and time.monotonic() < deadline, "OSRM did not start."
                time.sleep(0.02)
            yield process
        finally:
            process.kill()


def _listens(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port), timeout=1):
        return True
    return False


def mock_metres(start, end):
    """Along a grid of streets, at 10 m/s. Going south takes a detour, and the island has no way."""
    (x, y), (to_x, to_y) = in_metres([start, end]).round().tolist()
    if ((x, y) == ISLAND) != ((to_x, to_y) == ISLAND):
        return None
    return abs(to_x - x) + abs(to_y - y) + 200 * (to_y < y)


class Mock(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.limit = 100
        self.mishaps = []  # for each coming request: None, a status, a body, "cut", "hang" or "drop"
        self.retry_after = ""  # goes with every answer
        self.requests, self.legs = 0, 0
        self.over = threading.Event()
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def __exit__(self, *_):
        self.over.set()
        self.shutdown()
        self.server_close()

    def table(self, points, query):
        starts, ends = (
            [points[int(i)] for i in query[side][0].split(";")] for side in ("sources", "destinations")
        )
        if len(starts) * len(ends) > self.limit**2:
            return {"code": "TooBig", "message": "Too many table coordinates"}
        self.legs += len(starts) * len(ends)
        metres = [[mock_metres(start, end) for end in ends] for start in starts]
        seconds = [[leg and leg / 10 for leg in row] for row in metres]
        sides = {"sources": list(map(_snapped, starts)), "destinations": list(map(_snapped, ends))}
        return {"code": "Ok", "distances": metres, "durations": seconds, **sides}

    def nearest(self, points, query):
        return {"code": "Ok", "waypoints": [_snapped(points[0])]}

    def route(self, points, query):
        if len(points) > self.limit:
            return {"code": "TooBig"}
        legs = [
            {"steps": [{"geometry": {"coordinates": step}} for step in pairwise([a, [b[0], a[1]], b])]}
            for a, b in pairwise(points)
        ]
        return {"code": "Ok", "routes": [{"legs": legs}]}


def _snapped(point):
    gaps = {FIELD: 1500, ABROAD: 55_000, (1000, 300): 300}
    return {"distance": gaps.get(tuple(np.round(in_metres(point)).tolist()), 15)}


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        mishap = self.server.mishaps.pop(0) if self.server.mishaps else None
        if mishap in ("hang", "drop"):
            self.server.over.wait(PATIENCE * (mishap == "hang"))
            return
        path, _, query = self.path.partition("?")
        service, _, _, places = path.split("/")[-4:]
        if mishap is None or mishap == "cut":
            points = [list(map(float, place.split(","))) for place in places.split(";")]
            answer = getattr(self.server, service)(points, parse_qs(query))
            status, body = 200 if answer["code"] == "Ok" else 400, json.dumps(answer).encode()
        else:
            status, body = (mishap, b"") if isinstance(mishap, int) else (200, mishap)
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Location", f"{self.server.url}/moved{self.path}"[:200])
        if self.server.retry_after:
            self.send_header("Retry-After", self.server.retry_after)
        self.end_headers()
        self.wfile.write(body[:20] if mishap == "cut" else body)

    def log_message(self, *_):
        pass
