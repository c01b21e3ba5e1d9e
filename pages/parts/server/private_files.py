"""With sign-in: a download goes only to the person it was made for, and only the team can upload."""

from contextlib import suppress

import streamlit as st
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from solver.inputs.schema.problems import InputError
from solver.workspace.team.passes import PASSES
from solver.workspace.team.person import Person
from solver.workspace.team.serving import Serving
from solver.workspace.team.sign_in import Refused

DOWNLOADS = "/media/"
FOR_THE_TEAM = (DOWNLOADS, "/_stcore/upload_file", "/_stcore/metrics")
NOT_FOUND = "There is no such file for you. Open FreshRoute, sign in, and download it there."


class PrivateFiles:
    def __init__(self, app: ASGIApp, serving: Serving) -> None:
        self._app, self._serving = app, serving

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        path = own_path(scope) if scope["type"] == "http" else ""
        answer = self._app
        if path.startswith(FOR_THE_TEAM):
            if (person := self._person(Request(scope))) is None:
                answer = PlainTextResponse("Open FreshRoute and sign in first.", 403)
            elif path.startswith(DOWNLOADS):
                answer = await self._download(person, scope, receive)
        await answer(scope, receive, send)

    def _person(self, request: Request) -> Person | None:
        with suppress(Refused, InputError):
            return self._serving.sign_in().admit(PASSES.claims_of(request.cookies))
        return None

    async def _download(self, person: Person, scope: Scope, receive: Receive) -> Response:
        """Fetches the file whole and unpacked, to see whether it is theirs."""
        messages: list[Message] = []

        async def hold(message: Message) -> None:
            messages.append(message)

        headers = [header for header in scope["headers"] if header[0] not in (b"range", b"accept-encoding")]
        await self._app({**scope, "headers": headers, "method": "GET"}, receive, hold)
        start, content = messages[0], b"".join(message.get("body", b"") for message in messages)
        if start["status"] != 200 or not PASSES.is_granted(person.address, content):
            return PlainTextResponse(NOT_FOUND, 404)
        response = Response(content)
        response.raw_headers = [header for header in start["headers"] if header[0] != b"accept-ranges"]
        response.headers["Cache-Control"] = "private, no-store"
        return response


def own_path(scope: Scope) -> str:
    """Without the folder that Streamlit can be told to serve under."""
    base = (st.get_option("server.baseUrlPath") or "").strip("/")
    return str(scope["path"]).removeprefix(f"/{base}" if base else "")
