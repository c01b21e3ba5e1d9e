"""The commands for whoever runs the app."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from solver.cli.output import say


def app(
    port: Annotated[int, Option(metavar="N", help="The port to listen on.")] = 8501,
    host: Annotated[str, Option(metavar="H", help="0.0.0.0 lets in other computers.")] = "127.0.0.1",
    browser: Annotated[bool, Option(help="Open the app in a browser.")] = True,
    sign_in: Annotated[
        Path | None, Option(metavar="FILE", help="Let in only those whom this TOML file allows.")
    ] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Solve on this Dask cluster.")] = None,
    host_name: Annotated[
        list[str] | None, Option(metavar="NAME", help="A further name that the app is reached by.")
    ] = None,
) -> None:
    """Start the app."""
    from solver.workspace.launcher import serve

    status = serve(
        host, port, open_browser=browser, sign_in=sign_in, scheduler=scheduler, host_names=host_name or ()
    )
    raise typer.Exit(status)


def backup(
    target: Annotated[str, Argument(metavar="FILE", help="The copy, or a folder for one with a date.")],
) -> None:
    """Copy the app's workspace, even while it is in use."""
    from solver.workspace.backups import back_up

    say(f"The workspace is backed up in {back_up(target)}.")
