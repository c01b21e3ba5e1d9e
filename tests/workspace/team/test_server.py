"""A real server with sign-in, behind nginx where that is installed. The tabs have no browser."""

import os
import secrets
from contextlib import ExitStack, closing

import pytest

from benchmarks.team.tab import Tab
from solver.workspace.contents import Workspace
from tests.browser.steps import Server, free_port
from tests.workspace.samples import store_solved
from tests.workspace.team.nginx import NGINX, nginx
from tests.workspace.team.provider import provider
from tests.workspace.team.samples import ADMIN, COLLEAGUE, PLANNER, sign_in_text

pytestmark = pytest.mark.slow

ACCOUNTS = {
    # Groups make the cookies long.
    "planner": {"email": PLANNER.address, "email_verified": True, "groups": secrets.token_hex(1200)},
    "namesake": {"email": PLANNER.address, "email_verified": True},
    "unproven": {"email": PLANNER.address},
    "admin": {"email": ADMIN.address, "email_verified": True},
    "okta": {"email": COLLEAGUE.address, "userinfo": {"email": COLLEAGUE.address, "email_verified": True}},
}


@pytest.fixture(scope="module")
def team(tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("team"))
    with ExitStack() as stack:
        server.public, server.trust = f"http://localhost:{server.port}", None
        if NGINX:
            server.trust = stack.enter_context(nginx(server.home / "nginx", port := free_port(), server.port))
            server.public = f"https://localhost:{port}"
        written = server.public.replace("localhost", "LocalHost")
        server.sign_in(sign_in_text(app=written, provider=stack.enter_context(provider(ACCOUNTS))))
        server.run = store_solved(Workspace(server.home).seen_by(PLANNER))
        yield stack.enter_context(server)


@pytest.fixture(scope="module")
def tab_of(team):
    tabs = {}

    def visit(name, page, **parameters):
        if name not in tabs:
            tabs[name] = stack.enter_context(closing(Tab(team.public, team.trust)))
            tabs[name].sign_in(name)
        tabs[name].open(page, **parameters)
        assert not tabs[name].errors
        return tabs[name]

    with ExitStack() as stack:
        yield visit


def words(tab):
    return " ".join(it.body for it in tab.shown("markdown") + tab.shown("alert")).replace("\u2060", "")


def test_the_proof_may_come_from_userinfo_and_the_host_may_have_capitals(team, tab_of):
    assert "You are signed in" in words(tab_of("okta", "account"))
    assert f"as {team.public}/oauth2callback, so register it" in team.log()


def test_an_address_without_proof_is_not_let_in(team, tab_of):
    assert "does not say whether" in words(tab := tab_of("unproven", "runs"))
    assert not tab.widget("Edit its data")
    assert "`xms_edov` are both missing" in team.log()


def test_a_download_outlasts_the_redraws_of_colleagues(team, tab_of):
    mine = tab_of("planner", "explore", run=team.run)
    mine.enter("export", bool_value=True)
    address = mine.ask_for("deliveries.csv")
    for _ in range(3):
        theirs = tab_of("okta", "account")

    file = mine.http.get(address)

    assert (file.status_code, "007" in file.text) == (200, True)
    assert file.headers["Content-Disposition"] == 'attachment; filename="deliveries.csv"'
    assert theirs.http.get(address).status_code == 404


def test_nginx_passes_a_large_upload_and_every_cookie_is_secure(tab_of):
    if not NGINX:
        refuse = pytest.fail if os.environ.get("FRESHROUTE_NO_SKIP") == "1" else pytest.skip
        refuse("nginx is not installed, so the server was tested without a proxy.")
    tab = tab_of("planner", "")
    cookies = {cookie.name: cookie.secure for cookie in tab.http.cookies.jar}
    assert cookies["_streamlit_user"] and all(cookies.values())

    tab.upload("retailers.csv", b"id,name,x,y\nA,Shop" + b" " * 1_100_000 + b",3,4\n")  # over nginx's default

    assert "Check what was read" in [heading.body for heading in tab.shown("heading")]


def test_another_sign_in_with_the_same_address_waits_for_an_admin(team, tab_of):
    assert tab_of("planner", "runs").widget("Edit its data")
    assert "an admin has to confirm" in words(waiting := tab_of("namesake", "runs"))
    assert not waiting.widget("Edit its data")
    assert not tab_of("okta", "account").widget("Same person")

    tab_of("admin", "account").press("Same person")

    assert tab_of("namesake", "runs").widget("Edit its data")
    assert "an admin has to confirm" in words(tab_of("planner", "runs"))
    tab_of("admin", "account").press("Same person")
    assert tab_of("planner", "runs").widget("Edit its data")
