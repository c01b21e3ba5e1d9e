"""Serving downloads. With sign-in, each goes only to whoever asked for it, and only the team can upload."""

from contextlib import suppress
from urllib.parse import quote

import streamlit as st
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send

from solver.inputs.schema.problems import InputError
from solver.workspace.contents.accounts import admit
from solver.workspace.team.downloads import DOWNLOADS, Download
from solver.workspace.team.passes import PASSES
from solver.workspace.team.person import Person
from solver.workspace.team.serving import Serving
from solver.workspace.team.sign_in import Refused

MEDIA = "/media/"
FOR_THE_TEAM = (MEDIA, "/_stcore/upload_file", "/_stcore/metrics")
NOT_FOUND = "There is no such file for you. Open FreshRoute, sign in, and download it there."


class Files:
    def __init__(self, app: ASGIApp, serving: Serving) -> None:
        self._app, self._serving = app, serving

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        path = own_path(scope) if scope["type"] == "http" else ""
        answer = self._app
        if path.startswith(FOR_THE_TEAM):
            if (person := await run_in_threadpool(self._person, Request(scope))) is None:
                answer = PlainTextResponse("Open FreshRoute and sign in first.", 403)
            elif download := DOWNLOADS.find(person.address, path):
                answer = _attachment(download)
            elif path.startswith(MEDIA) and self._serving.sign_in_file:
                answer = PlainTextResponse(NOT_FOUND, 404)
        await answer(scope, receive, send)

    def _person(self, request: Request) -> Person | None:
        if not self._serving.sign_in_file:
            return Person()
        with suppress(Refused, InputError):
            return admit(self._serving.sign_in(), PASSES.claims_of(request.cookies))
        return None


def own_path(scope: Scope) -> str:
    """Without the folder that Streamlit can be told to serve under."""
    base = (st.get_option("server.baseUrlPath") or "").strip("/")
    return str(scope["path"]).removeprefix(f"/{base}" if base else "")


def _attachment(download: Download) -> Response:
    name = quote(download.name, safe="")
    named = f'filename="{name}"' if name == download.name else f"filename*=utf-8''{name}"
    headers = {"Content-Disposition": f"attachment; {named}", "Cache-Control": "private, no-store"}
    return Response(download.content, headers=headers, media_type=download.kind)
