"""The commands for whoever runs the app."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from solver.cli.output import print_table, say
from solver.inputs.schema.problems import InputError, Problem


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


def accounts(
    rebind: Annotated[
        int | None, Option(metavar="N", help="Sign-in N is the same person, and gets the address's work.")
    ] = None,
    separate: Annotated[
        int | None, Option(metavar="N", help="It is another person, who gets none of that work.")
    ] = None,
    dismiss: Annotated[int | None, Option(metavar="N", help="It stays out.")] = None,
) -> None:
    """List or confirm the sign-ins whose address is known under another."""
    from solver.workspace.contents.accounts import Accounts
    from solver.workspace.store import existing_file

    if sum(number is not None for number in (rebind, separate, dismiss)) > 1:
        raise InputError(Problem("That is more than one decision.", "Give one at a time."))
    known = Accounts(existing_file().parent)
    if rebind is not None:
        say(f"{known.rebind(rebind).address} now opens its work with the new sign-in.")
    elif separate is not None:
        say(f"{known.separate(separate).address} now has a separate account. The earlier work is kept.")
    elif dismiss is not None:
        say(f"The new sign-in of {known.dismiss(dismiss).address} stays out.")
    elif waiting := known.waiting():
        rows = []
        for it in waiting:
            since = f"{datetime.fromtimestamp(it.since):%Y-%m-%d %H:%M}"
            rows.append((str(it.id), it.address, it.issuer, it.subject, since))
        print_table(("N", "Address", "Provider", "Its id there", "Since"), rows, left=range(1, 5))
        say("Ask the person, and then give --rebind N, --separate N or --dismiss N.")
    else:
        say("No sign-in is waiting.")
