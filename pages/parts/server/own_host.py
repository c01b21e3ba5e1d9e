"""Refusing requests that were addressed to a name other than the server's own."""

from collections.abc import Collection

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from solver.workspace.team.hosts import is_own

REFUSAL = "FreshRoute does not answer to this name. If it should, start it with --host-name and the name."


class OwnHost:
    def __init__(self, app: ASGIApp, names: Collection[str]) -> None:
        self._app, self._names = app, names

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer = self._app
        if scope["type"] != "lifespan" and not is_own(Headers(scope=scope).get("host", ""), self._names):
            answer = PlainTextResponse(REFUSAL, 421) if scope["type"] == "http" else WebSocketClose(1008)
        await answer(scope, receive, send)
