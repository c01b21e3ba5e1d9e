import os
import socket
import subprocess
import sys
import tomllib

import psutil
import pytest

from solver.runs import launcher
from solver.schema.problems import InputError
from tests.waiting import all_gone, until

SERVE = """
import sys
from solver.runs import launcher
launcher.start_compiling = lambda folder: None
launcher.serve(port=int(sys.argv[1]), open_browser=False)
"""


def test_killing_the_command_ends_its_server(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command, home = [sys.executable, "-c", SERVE, str(port)], {"FRESHROUTE_HOME": str(tmp_path)}
    root = launcher.app_script().parent
    with psutil.Popen(command, cwd=root, env=os.environ | home, stdout=subprocess.PIPE) as app:
        try:
            assert any(b"FreshRoute is at" in line for line in app.stdout)
            family = app.children(recursive=True)
        finally:
            app.kill()
    assert family
    until(lambda: all_gone(family), 20)
    socket.create_server(("127.0.0.1", port)).close()


def test_a_busy_port_is_named():
    with socket.create_server(("127.0.0.1", 0)) as other_program:
        port = other_program.getsockname()[1]
        with pytest.raises(InputError, match=f"Port {port} is already in use.*--port"):
            launcher.serve(port=port)


def test_a_number_that_is_no_port_is_refused():
    with pytest.raises(InputError, match="70000 is not a port"):
        launcher.serve(port=70000)


def test_the_settings_beside_the_app_keep_it_private(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    settings = tomllib.loads((launcher.app_script().parent / ".streamlit" / "config.toml").read_text())
    assert settings["server"]["address"] == "127.0.0.1"
    assert settings["browser"]["gatherUsageStats"] is False
    assert settings["client"]["showErrorDetails"] == "none"


def test_an_installed_package_serves_its_own_copy(tmp_path, monkeypatch):
    bundled = tmp_path / "solver" / "_app" / "app.py"
    bundled.parent.mkdir(parents=True)
    bundled.touch()
    monkeypatch.setattr(launcher, "__file__", str(tmp_path / "solver" / "runs" / "launcher.py"))
    assert launcher.app_script() == bundled
