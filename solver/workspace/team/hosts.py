"""The names that a server answers to.

Another web site can point a name of its own at this computer, and its scripts may then read whatever answers
to that name. It cannot do so with a bare IP address, so those are always safe to answer.
"""

import socket
from collections.abc import Collection, Iterable
from contextlib import suppress
from ipaddress import IPv4Address, IPv6Address, ip_address
from urllib.parse import urlsplit


def own_names(listening_on: str, further: Iterable[str] = ()) -> frozenset[str]:
    names = ["localhost", listening_on, *further]
    if not is_loopback(listening_on):
        computer = socket.gethostname()
        names += [computer, socket.getfqdn(), f"{computer.partition('.')[0]}.local"]
    return frozenset(filter(None, map(host_name, names)))


def is_own(host: str, names: Collection[str]) -> bool:
    """`host` is a request's Host header."""
    name = host_name(host)
    return name in names or _as_ip(name) is not None


def is_loopback(host: str) -> bool:
    address = _as_ip(host)
    if address is None:
        return host_name(host) == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def host_name(host: str) -> str:
    """Without any scheme, port or brackets. Empty if it is no name."""
    if _as_ip(host):
        return host
    with suppress(ValueError):
        parts = urlsplit(host if "://" in host else f"//{host}")
        if "@" not in parts.netloc:
            return (parts.hostname or "").rstrip(".")
    return ""


def _as_ip(text: str) -> IPv4Address | IPv6Address | None:
    try:
        return ip_address(text)
    except ValueError:
        return None
