import socket
import tomllib

import pytest

from solver.runs import launcher
from solver.schema.problems import InputError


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
