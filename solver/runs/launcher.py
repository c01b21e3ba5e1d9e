"""Serving the app, from a checkout or an installed wheel."""

import errno
import signal
import socket
import subprocess
import time
import webbrowser
from contextlib import suppress
from pathlib import Path

from solver.runs.warming_up import start_compiling
from solver.runs.workspace import Workspace
from solver.schema.problems import InputError, Problem
from solver.system.children import start_child

EVERY_INTERFACE = ("0.0.0.0", "::")


def app_script() -> Path:
    """Streamlit reads the theme from the folder of this file, whatever the current folder is."""
    package = Path(__file__).parents[1]
    bundled = package / "_app" / "app.py"
    return bundled if bundled.exists() else package.parent / "app.py"


def serve(host: str = "127.0.0.1", port: int = 8501, *, open_browser: bool = True) -> int:
    """Serve the app until it is interrupted, and give its exit status."""
    _check_address(host, port)
    start_compiling(Workspace().folder)
    # Headless, so that Streamlit asks no questions; the browser is opened from here.
    flags = {"server.address": host, "server.port": port, "server.headless": "true"}
    flags["logger.hideWelcomeMessage"] = "true"  # it would also look up this machine's public address
    arguments = [f"--{name}={value}" for name, value in flags.items()]
    with start_child("streamlit", "run", str(app_script()), *arguments) as server:
        asked_to_stop = []

        def stop(number: int, _: object) -> None:
            asked_to_stop.append(number)
            server.terminate()

        for ending in (signal.SIGINT, signal.SIGTERM):
            signal.signal(ending, stop)
        local = "localhost" if host in EVERY_INTERFACE else host
        if _wait_until_listening(server, local, port):
            address = f"http://[{local}]:{port}" if ":" in local else f"http://{local}:{port}"
            print(f"FreshRoute is at {address}. Press Ctrl+C to stop it.", flush=True)
            if open_browser:
                webbrowser.open(address)
        while server.poll() is None:  # on Windows, `wait` would keep Ctrl+C from being handled
            time.sleep(0.1)
        return 0 if asked_to_stop else max(server.returncode, 0)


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
