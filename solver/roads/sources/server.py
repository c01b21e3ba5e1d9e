"""An OSRM server that the user has named. With no redirects and no proxy, no other is reached."""

import hashlib
import json
import math
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException, HTTPResponse, HTTPSConnection
from typing import Any
from urllib.parse import quote, urlsplit

from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.tables.cells import quoted
from solver.roads.kept import KEY_LENGTH, Source
from solver.roads.sources.pacing import pace_of, retry_after
from solver.roads.sources.router import Refusal, Router
from solver.scenario.locations import Point

TIMEOUT_SECONDS = 30.0
PAUSES = (0.5, 1.5, 4.0)  # seconds before each further try
PATIENCE_SECONDS = 120.0  # for one question, with a server that asks us to wait
_HURRIED_SECONDS = 5.0
_MOST_BYTES = 50 * 2**20
_TOO_LONG = (413, 414, 431)
_TIMED_OUT, _TOO_MANY = 408, 429


def server_source(address: str) -> Source:
    address = address.strip()
    with suppress(ValueError):
        parts = urlsplit(address if "://" in address else f"http://{address}")
        plain = not (parts.query or parts.fragment or "@" in parts.netloc or " " in address)
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and plain:
            name = f"{parts.scheme}://{parts.netloc.lower()}{parts.path.rstrip('/')}"
            return Source(hashlib.sha256(name.encode()).hexdigest()[:KEY_LENGTH], name, True)
    remedy = "Write it like http://127.0.0.1:5000, with no password or query."
    raise InputError(Problem(f"{quoted(address)} is not the address of a server.", remedy))


class Server(Router):
    block_size = 50  # OSRM's usual limit is 100 places

    def __init__(self, address: str, hurried: bool = False) -> None:
        """When `hurried`, as for a picture, a question is given little time."""
        self.name, self._address, self._hurried = f"The server {address}", urlsplit(address), hurried
        self._pace = pace_of(self._address.netloc)

    def ask(self, service: str, points: Sequence[Point], **options: Any) -> Any:
        places = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in points)
        query = "&".join(
            f"{name}={_text(value)}" for name, value in {**options, "generate_hints": False}.items()
        )
        status, body = self._get(f"{quote(self._address.path, '/%')}/{service}/v1/driving/{places}?{query}")
        if status in _TOO_LONG:
            raise Refusal("TooBig", f"status {status}")
        if 300 <= status < 400:
            message = f"{self.name} points to another address, which was not followed."
            raise InputError(Problem(message, "Give the address at which OSRM itself answers."))
        if status in (401, 403):
            message = f"{self.name} does not let this computer in (status {status})."
            raise InputError(Problem(message, "Ask whoever runs it."))
        try:
            answer = json.loads(body)
            code = answer["code"]
        except (ValueError, LookupError, TypeError):
            raise self.strange() from None
        if code != "Ok":
            raise Refusal(str(code)[:40], str(answer.get("message", ""))[:200])
        return answer

    def _get(self, path: str) -> tuple[int, bytes]:
        timeout = min(_HURRIED_SECONDS, TIMEOUT_SECONDS) if self._hurried else TIMEOUT_SECONDS
        for pause in (0.0, *(() if self._hurried else PAUSES)):
            time.sleep(pause)
            try:
                response, body = self._get_in_turn(path, timeout)
                if response.status >= 500 or response.status == _TIMED_OUT:
                    fault = f"status {response.status}"
                elif response.length:
                    fault = "its answer broke off"
                else:
                    return response.status, body
            except TimeoutError:
                fault = f"no answer within {timeout:g} s"
            except (OSError, HTTPException, UnicodeError) as error:
                fault = getattr(error, "strerror", None) or "its answer broke off"
        remedy = "Check its address and that it is running, and try again. What it has answered is kept."
        raise InputError(Problem(f"{self.name} failed: {fault}.", remedy))

    def _get_in_turn(self, path: str, timeout: float) -> tuple[HTTPResponse, bytes]:
        """A server that asks for a rest has not failed, so that costs no try."""
        connect = HTTPSConnection if self._address.scheme == "https" else HTTPConnection
        deadline = time.monotonic() + (_HURRIED_SECONDS if self._hurried else PATIENCE_SECONDS)
        while True:
            self._wait_for_turn(deadline)
            with closing(connect(self._address.netloc, timeout=timeout)) as connection:
                connection.request("GET", path, headers={"User-Agent": "FreshRoute"})
                response = connection.getresponse()
                body = response.read(_MOST_BYTES)
            rest = retry_after(response.getheader("Retry-After", "")) if response.status >= 400 else None
            if rest is None and response.status != _TOO_MANY:
                return response, body
            self._pace.slow_down(rest or 0.0)

    def _wait_for_turn(self, deadline: float) -> None:
        while seconds := self._pace.take_turn():
            if time.monotonic() + seconds > deadline:
                when = f"in {math.ceil(seconds / 60)} minutes" if seconds > 60 else "in a minute"
                remedy = f"Try again {when}, or use a map file. What it has answered is kept."
                raise InputError(
                    Problem(f"{self.name} is busy, and takes no more questions for now.", remedy)
                )
            if self.on_wait and seconds > 1:
                self.on_wait(f"Waiting {math.ceil(seconds)} s, as the server asks")
            time.sleep(min(seconds, 1))


def _text(value: Any) -> str:
    if isinstance(value, list):
        return ("," if isinstance(value[0], str) else ";").join(map(str, value))
    return str(value).lower()
