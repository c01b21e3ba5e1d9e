"""Returning to the link that was opened, after a sign-in. Streamlit itself returns to the first page."""

import re
from urllib.parse import quote, unquote, urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from pages.parts.server.files import own_path
from solver.workspace.team.passes import PASSES
from solver.workspace.team.sign_in_file import CALLBACK

COOKIE = "freshroute_link"
SECONDS = 3_600
LOGIN = "/auth/login"
LOCAL_LINK = re.compile(r"(/[\w-]+)+\?[\w%.,:=&+~*-]{0,2000}", re.ASCII)  # so that it leads to no other site


class WayBack:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def amended(message: Message) -> None:
            if message["type"] == "http.response.start":
                _amend(Request(scope), MutableHeaders(scope=message))
            await send(message)

        await self._app(scope, receive, amended)


def _amend(request: Request, headers: MutableHeaders) -> None:
    path = own_path(request.scope)
    if path == CALLBACK:
        if LOCAL_LINK.fullmatch(link := unquote(request.cookies.get(COOKIE, ""))) and "location" in headers:
            headers["location"] = link.removesuffix("?")
        _keep("", headers)
    elif path == LOGIN:
        # Of several tabs, the one whose button was pressed. A proxy may have told browsers not to say.
        if link := _link(request.headers.get("referer", "")):
            _keep(link, headers)
    elif headers.get("content-type", "").startswith("text/html") and not PASSES.claims_of(request.cookies):
        _keep(_link(str(request.url)), headers)


def _link(address: str) -> str:
    try:
        parts = urlsplit(address)
    except ValueError:
        return ""
    return link if LOCAL_LINK.fullmatch(link := f"{parts.path}?{parts.query}") else ""


def _keep(link: str, headers: MutableHeaders) -> None:
    attributes = f"Max-Age={SECONDS if link else 0}; Path=/; HttpOnly; SameSite=Lax"
    headers.append("set-cookie", f"{COOKIE}={quote(link, safe='')}; {attributes}")
