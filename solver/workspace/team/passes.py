"""What the pages have learnt about a browser, for the requests that reach the server without a page."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Mapping
from typing import Any

COOKIE = "_streamlit_user"  # a long one is continued in others, whose names begin with this
KEPT = 10_000  # of each kind; a page that is still in use renews its own


class Passes:
    """Streamlit checks its cookie only for a page, and serves a download to whoever has the address."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._claims: OrderedDict[bytes, Mapping[str, Any]] = OrderedDict()
        self._files: OrderedDict[tuple[str, bytes], None] = OrderedDict()

    def recognise(self, cookies: Mapping[str, str], claims: Mapping[str, Any]) -> None:
        """Note that Streamlit has read these claims from these cookies."""
        if key := _digest_of(cookies):
            self._keep(self._claims, key, claims)

    def claims_of(self, cookies: Mapping[str, str]) -> Mapping[str, Any]:
        return self._claims.get(_digest_of(cookies), {})

    def grant(self, address: str, content: bytes) -> None:
        """By content, since Streamlit names a large file after only a sample of it."""
        self._keep(self._files, (address, hashlib.sha256(content).digest()), None)

    def is_granted(self, address: str, content: bytes) -> bool:
        return (address, hashlib.sha256(content).digest()) in self._files

    def _keep(self, kept: OrderedDict[Any, Any], key: object, value: object) -> None:
        with self._lock:
            kept[key] = value
            kept.move_to_end(key)
            if len(kept) > KEPT:
                kept.popitem(last=False)


def _digest_of(cookies: Mapping[str, str]) -> bytes:
    parts = sorted((name, value) for name, value in cookies.items() if name.startswith(COOKIE))
    return hashlib.sha256(repr(parts).encode()).digest() if parts else b""


PASSES = Passes()
