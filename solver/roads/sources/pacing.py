"""How soon a server may be asked again. All who use this process share that, as they share its address."""

import threading
import time
from contextlib import suppress
from datetime import UTC
from email.utils import parsedate_to_datetime
from functools import cache
from ipaddress import ip_address
from urllib.parse import urlsplit

GAP_SECONDS = 1.0  # what OSRM's public server allows
LONGEST_GAP_SECONDS = 8.0
SLOWED_SECONDS = 600  # for how long a complaint counts
_OWN_NETWORK = (".localhost", ".local", ".internal", ".lan", ".home.arpa")


class Pace:
    def __init__(self, host: str) -> None:
        self._lock = threading.Lock()
        self._usual_gap = 0.0 if _is_own(host) else GAP_SECONDS
        self._slow_gap = self._slow_until = self._next = 0.0

    def take_turn(self) -> float:
        """Gives 0 if a question may go now, and otherwise the seconds to wait before trying again."""
        with self._lock:
            if (now := time.monotonic()) < self._next:
                return self._next - now
            self._next = now + self._gap(now)
            return 0.0

    def slow_down(self, seconds: float) -> None:
        """The server has had too many questions, and wants none for that long."""
        with self._lock:
            now = time.monotonic()
            self._slow_gap = min(max(2 * self._gap(now), GAP_SECONDS), LONGEST_GAP_SECONDS)
            self._slow_until = now + seconds + SLOWED_SECONDS
            self._next = max(self._next, now + max(seconds, self._slow_gap))

    def _gap(self, now: float) -> float:
        return self._slow_gap if now < self._slow_until else self._usual_gap


@cache
def pace_of(netloc: str) -> Pace:
    return Pace(urlsplit(f"//{netloc}").hostname or "")


def retry_after(header: str) -> float | None:
    """The seconds that a Retry-After asks for, as a number or a date. An hour at most."""
    seconds = None
    with suppress(ValueError, OverflowError):
        if header.strip().replace(".", "", 1).isdecimal():
            seconds = float(header)
        else:
            date = parsedate_to_datetime(header)
            seconds = date.replace(tzinfo=date.tzinfo or UTC).timestamp() - time.time()
    return None if seconds is None else min(max(seconds, 0), 3600)


def _is_own(host: str) -> bool:
    try:
        return not ip_address(host).is_global
    except ValueError:
        return "." not in host or host.endswith(_OWN_NETWORK)
