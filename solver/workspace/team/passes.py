"""What the pages have learnt about a browser, for the requests that reach the server without a page."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Mapping
from typing import Any

COOKIE = "_streamlit_user"  # a long one is continued in others, whose names begin with this
KEPT = 10_000  # a page that is still in use renews its own


class Passes:
    """Streamlit checks its cookie only for a page, and serves a download to whoever has the address."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._claims: OrderedDict[bytes, Mapping[str, Any]] = OrderedDict()

    def recognise(self, cookies: Mapping[str, str], claims: Mapping[str, Any]) -> None:
        """Note that Streamlit has read these claims from these cookies."""
        if key := _digest_of(cookies):
            with self._lock:
                self._claims[key] = claims
                self._claims.move_to_end(key)
                if len(self._claims) > KEPT:
                    self._claims.popitem(last=False)

    def claims_of(self, cookies: Mapping[str, str]) -> Mapping[str, Any]:
        return self._claims.get(_digest_of(cookies), {})


def _digest_of(cookies: Mapping[str, str]) -> bytes:
    parts = sorted((name, value) for name, value in cookies.items() if name.startswith(COOKIE))
    return hashlib.sha256(repr(parts).encode()).digest() if parts else b""


PASSES = Passes()
