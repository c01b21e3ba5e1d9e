import socket

import pytest

from solver.workspace.team.hosts import is_loopback, is_own, own_names

NAMES = own_names("127.0.0.1", ["https://Plan.example.com:8443"])


@pytest.mark.parametrize(
    "host", ["localhost:8501", "127.0.0.1", "[::1]:8501", "plan.example.com.", "192.0.2.7:80"]
)
def test_own_names_and_bare_addresses_are_answered(host):
    assert is_own(host, NAMES)


@pytest.mark.parametrize(
    "host",
    ["", "example.org", "localhost.example.org", "127.0.0.1.example.org", "example.org@localhost", "[:"],
)
def test_other_names_are_not(host):
    assert not is_own(host, NAMES)


def test_a_server_on_the_network_answers_to_its_computers_name(monkeypatch):
    monkeypatch.setattr(socket, "gethostname", lambda: "Planning")
    monkeypatch.setattr(socket, "getfqdn", lambda: "planning.example.com")
    assert {"planning", "planning.example.com"} <= own_names("0.0.0.0") - own_names("::1")
    assert is_loopback("::ffff:127.0.0.1") and not is_loopback("0.0.0.0")
