"""The command that starts the app."""

from typing import Annotated

import typer
from typer import Option


def app(
    port: Annotated[int, Option(metavar="N", help="The port to listen on.")] = 8501,
    host: Annotated[
        str, Option(metavar="H", help="0.0.0.0 lets in other computers, with no log-in.")
    ] = "127.0.0.1",
    browser: Annotated[bool, Option(help="Open the app in a browser.")] = True,
) -> None:
    """Start the app."""
    from solver.runs.launcher import serve

    raise typer.Exit(serve(host, port, open_browser=browser))
