"""Files that somebody has asked for, until their browser has had the time to fetch them."""

import threading
import time
from dataclasses import dataclass

SECONDS = 600
LEAST_SECONDS = 60  # however much room the files take
MOST_BYTES = 200 * 2**20


@dataclass(frozen=True)
class Download:
    content: bytes
    name: str
    kind: str  # its media type


class Downloads:
    """Streamlit drops a file once anybody's page has been drawn twice, which a progress bar soon does."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._kept: dict[tuple[str, str], tuple[float, Download]] = {}  # oldest first

    def keep(self, address: str, path: str, download: Download) -> None:
        with self._lock:
            self._kept.pop((address, path), None)
            self._kept[address, path] = time.monotonic(), download
            self._drop_old()

    def find(self, address: str, path: str) -> Download | None:
        """Only for the person for whom it was made."""
        with self._lock:
            self._drop_old()
            return found[1] if (found := self._kept.get((address, path))) else None

    def _drop_old(self) -> None:
        size = sum(len(download.content) for _, download in self._kept.values())
        for key, (made, download) in list(self._kept.items()):
            if time.monotonic() - made < (SECONDS if size <= MOST_BYTES else LEAST_SECONDS):
                return
            size -= len(download.content)
            del self._kept[key]


DOWNLOADS = Downloads()
