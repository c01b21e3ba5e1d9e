"""Serving the app, from a checkout or an installed wheel."""

import errno
import re
import signal
import socket
import subprocess
import sys
import time
import webbrowser
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from solver.inputs.schema.problems import InputError, Problem
from solver.methods.job.pools import connect
from solver.system.children import start_child
from solver.workspace.contents import Workspace
from solver.workspace.records import Business, Run, SavedScenario
from solver.workspace.team.hosts import host_name, is_loopback
from solver.workspace.team.serving import Serving
from solver.workspace.team.sign_in_file import doubts, read_sign_in
from solver.workspace.warming_up import start_compiling

SERVER = "pages.parts.server.main"
EVERY_INTERFACE = ("0.0.0.0", "::")


def app_script() -> Path:
    """Streamlit reads the theme from the folder of this file, whatever the current folder is."""
    package = Path(__file__).parents[1]
    bundled = package / "_app" / "app.py"
    return bundled if bundled.exists() else package.parent / "app.py"


def serve(
    host: str = "127.0.0.1",
    port: int = 8501,
    *,
    open_browser: bool = True,
    sign_in: Path | None = None,
    scheduler: str | None = None,
    host_names: Sequence[str] = (),
) -> int:
    """Serve the app until it is interrupted, and give its exit status."""
    rules = None if sign_in is None else read_sign_in(sign_in)
    _check_names(host_names)
    _check_address(host, port)
    if scheduler is not None:
        connect(scheduler).close()
    workspace = Workspace()
    for warning in doubts(rules, port) if rules else _without_sign_in(host, host_names, workspace):
        print(f"Warning: {warning}", file=sys.stderr, flush=True)
    start_compiling(workspace.folder)
    serving = Serving(str(sign_in.absolute()) if sign_in else "", scheduler or "", tuple(host_names))
    script = app_script()
    with start_child(
        SERVER, str(script), host, str(port), variables=serving.environment(), found_in=script.parent
    ) as server:
        asked_to_stop = []

        def stop(number: int, _: object) -> None:
            asked_to_stop.append(number)
            server.terminate()

        for ending in (signal.SIGINT, signal.SIGTERM):
            signal.signal(ending, stop)
        local = "localhost" if host in EVERY_INTERFACE else host
        if _wait_until_listening(server, local, port):
            address = f"http://[{local}]:{port}" if ":" in local else f"http://{local}:{port}"
            address = rules.origin(port) if rules else address
            print(f"FreshRoute is at {address}. Press Ctrl+C to stop it.", flush=True)
            if open_browser:
                webbrowser.open(address)
        while server.poll() is None:  # on Windows, `wait` would keep Ctrl+C from being handled
            time.sleep(0.1)
        # A server that was killed has failed, so that a service manager starts it again.
        return 0 if asked_to_stop else server.returncode if server.returncode >= 0 else 1


def _without_sign_in(host: str, host_names: Sequence[str], workspace: Workspace) -> Iterator[str]:
    if not is_loopback(host) or host_names:
        yield (
            "There is no sign-in, so anyone who can reach this server can read, change and delete its "
            "scenarios and runs. Use --sign-in to let in only your team."
        )
    stored: list[Run | SavedScenario | Business] = [
        *workspace.runs(),
        *workspace.scenarios(),
        *workspace.businesses(),
    ]
    if any(item.author and not item.shared for item in stored):
        yield "Some scenarios or runs are private to people who signed in. They show only with --sign-in."


def _check_names(names: Sequence[str]) -> None:
    for name in names:
        if not re.fullmatch(r"[\w.:-]+", host_name(name)):
            remedy = "Give --host-name a name such as plan.example.com, once for each."
            raise InputError(Problem(f"'{name}' is not a host name.", remedy))


def _check_address(host: str, port: int) -> None:
    if not 0 < port < 65536:
        raise InputError(Problem(f"{port} is not a port.", "Give --port a number from 1 to 65535."))
    try:
        family, _, _, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        socket.create_server((str(address[0]), port), family=family).close()
    except (OSError, UnicodeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            remedy = "FreshRoute may be running there. Stop that program, or choose another with --port."
            raise InputError(Problem(f"Port {port} is already in use.", remedy)) from error
        remedy = "Give --host an address of this computer, and --port a number above 1023."
        raise InputError(Problem(f"The app cannot listen on {host}, port {port}.", remedy)) from error


def _wait_until_listening(server: subprocess.Popen[bytes], host: str, port: int) -> bool:
    while server.poll() is None:
        with suppress(OSError), socket.create_connection((host, port), timeout=1):
            return True
        time.sleep(0.1)
    return False
