"""The process that `freshroute app` starts: `python -m pages.parts.server.main SCRIPT HOST PORT`."""

import sys
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import streamlit as st
from starlette.middleware import Middleware

from pages.parts.server.files import Files
from pages.parts.server.own_host import OwnHost
from pages.parts.server.secure_cookies import SecureCookies
from pages.parts.server.way_back import WayBack
from solver.inputs.schema.problems import InputError
from solver.workspace.team.hosts import own_names
from solver.workspace.team.serving import Serving


@asynccontextmanager
async def _lifespan(_: object) -> AsyncIterator[None]:
    from pages.parts.shared.examples import read_examples
    from pages.parts.shared.workspace import lasting_queue  # the pages' caches need Streamlit to be running

    threading.Thread(target=read_examples, daemon=True).start()  # while the browser loads its scripts
    with lasting_queue():
        yield


def main(script: str, host: str, port: str) -> None:
    serving = Serving.current()
    names, guards, secrets = list(serving.host_names), [], None
    if serving.sign_in_file:
        from pages.parts.server.userinfo import complete_claims  # Authlib takes a while to load

        complete_claims()
        sign_in = serving.sign_in()
        names.append(origin := sign_in.origin(int(port)))
        guards = [Middleware(SecureCookies)] * origin.startswith("https:") + [Middleware(WayBack)]
        secrets = {"auth": {**sign_in.auth, "redirect_uri": sign_in.redirect_uri(int(port))}}
    middleware = [Middleware(OwnHost, own_names(host, names)), Middleware(Files, serving), *guards]
    settings = {
        "server.address": host,
        "server.port": int(port),
        "server.headless": True,
        "logger.hideWelcomeMessage": True,
    }
    sys.argv = [script]  # Streamlit looks beside it for the theme
    sys.setswitchinterval(0.001)  # a page that reads the workspace gives up its turn at each statement
    st.App(script, secrets=secrets, middleware=middleware, lifespan=_lifespan).run(config=settings)


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except InputError as error:
        sys.exit(str(error))
