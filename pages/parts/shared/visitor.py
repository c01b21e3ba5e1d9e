"""Who is at the page. It is asked again on every run, since a sign-in outlasts a place in `allow`."""

import logging
from collections.abc import Callable
from functools import cache, wraps
from typing import ParamSpec

import streamlit as st

from solver.inputs.schema.problems import InputError
from solver.workspace.contents.accounts import admit
from solver.workspace.team.hosts import host_name, is_loopback, is_own, own_names
from solver.workspace.team.passes import PASSES
from solver.workspace.team.person import Person
from solver.workspace.team.serving import Serving
from solver.workspace.team.sign_in import Refused

P = ParamSpec("P")
Drawing = Callable[P, None]


class Stranger(Refused):
    """Has not signed in."""


class Closed(Refused):
    """Signing in would not help."""


def has_sign_in() -> bool:
    return bool(Serving.current().sign_in_file)


def admitted() -> Person:
    """Raises Refused."""
    serving = Serving.current()
    if not serving.sign_in_file:
        return _without_sign_in(serving)
    try:
        sign_in = serving.sign_in()
    except InputError as error:
        tell_operator(f"Nobody is let in until the sign-in file is mended. {error}")
        raise Closed("The server's sign-in file has a mistake. Ask whoever runs it.") from None
    claims = st.user.to_dict()
    if claims.get("is_logged_in") is not True:
        raise Stranger("")
    try:
        visitor = admit(sign_in, claims)
    except InputError as error:
        tell_operator(str(error))
        raise Closed("The server's workspace cannot be used. Ask whoever runs it.") from None
    PASSES.recognise(st.context.cookies, claims)
    return visitor


def person() -> Person:
    """Somebody who is no longer let in gets no further, and is taken to the Sign in page."""
    try:
        return admitted()
    except Refused:
        st.rerun()


def fragment(run_every: float | None = None) -> Callable[[Drawing[P]], Drawing[P]]:
    """`st.fragment`, which can run again without the rest of its page."""
    return lambda draw: st.fragment(_checked(draw), run_every=run_every)  # noqa: TID251


def dialog(title: str) -> Callable[[Drawing[P]], Drawing[P]]:
    return lambda draw: st.dialog(title)(_checked(draw))  # noqa: TID251


@cache
def tell_operator(message: str) -> None:
    """Once, in the server's log."""
    logging.getLogger("freshroute").warning("%s", message)


def _checked(draw: Drawing[P]) -> Drawing[P]:
    @wraps(draw)
    def checked(*arguments: P.args, **keywords: P.kwargs) -> None:
        person()
        draw(*arguments, **keywords)

    return checked


def _without_sign_in(serving: Serving) -> Person:
    """The admin is whoever sits at the server's own computer, with no proxy in between."""
    headers = st.context.headers
    host = headers.get("Host", "localhost")
    if not is_own(host, _names(serving.host_names)) and not st.get_option("server.allowedHosts"):
        # Only under `streamlit run` does such a request get this far.
        raise Closed("FreshRoute does not answer to this name. If it should, add it to server.allowedHosts.")
    address = st.context.ip_address
    is_here = (not isinstance(address, str) or is_loopback(address)) and is_loopback(host_name(host))
    return Person(is_admin=is_here and not any(name in headers for name in ("Forwarded", "X-Forwarded-For")))


@cache
def _names(further: tuple[str, ...]) -> frozenset[str]:
    return own_names(st.get_option("server.address") or "0.0.0.0", further)
