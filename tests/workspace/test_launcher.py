import os
import socket
import subprocess
import sys
import tomllib
from contextlib import closing
from http.client import HTTPConnection

import psutil
import pytest

from solver.inputs.schema.problems import InputError
from solver.workspace import launcher
from tests.waiting import all_gone, until

WEBSOCKET = {
    "Upgrade": "websocket",
    "Connection": "Upgrade",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "A" * 22 + "==",
}
SERVE = """
import sys
from solver.workspace import launcher
launcher.start_compiling = lambda folder: None
launcher.serve(port=int(sys.argv[1]), open_browser=False, host_names=["plan.example.com"])
"""


def status_for(host, port, path="/", **headers):
    with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        connection.request("GET", path, headers={"Host": f"{host}:{port}", **headers})
        return connection.getresponse().status


def test_the_server_answers_to_its_own_names_and_ends_with_its_command(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command, home = [sys.executable, "-c", SERVE, str(port)], {"FRESHROUTE_HOME": str(tmp_path)}
    root = launcher.app_script().parent
    with psutil.Popen(
        command, cwd=root, env=os.environ | home, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as app:
        try:
            assert any(b"FreshRoute is at" in line for line in app.stdout)
            assert b"Warning: There is no sign-in" in app.stderr.readline()
            family = app.children(recursive=True)
            hosts = ("localhost", "plan.example.com", "example.org")
            assert [status_for(host, port) for host in hosts] == [200, 200, 421]
            assert [status_for(host, port, "/_stcore/stream", **WEBSOCKET) for host in hosts] == [
                101,
                101,
                403,
            ]
        finally:
            app.kill()
    assert family
    until(lambda: all_gone(family), 20)
    socket.create_server(("127.0.0.1", port)).close()


def test_a_mistake_in_the_sign_in_file_starts_no_server(tmp_path, monkeypatch):
    monkeypatch.setattr(launcher, "start_child", lambda *_, **__: pytest.fail("It started."))
    for file in (tmp_path / "missing.toml", tmp_path):
        with pytest.raises(InputError, match="cannot be read"):
            launcher.serve(sign_in=file)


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
    monkeypatch.setattr(launcher, "__file__", str(tmp_path / "solver" / "workspace" / "launcher.py"))
    assert launcher.app_script() == bundled
