"""A server with sign-in: two planners, an admin, and people who are not let in."""

from contextlib import ExitStack
from urllib.parse import parse_qs, urlsplit

import httpx
import pytest
from playwright.sync_api import expect

from solver.methods.job.options import Options
from solver.workspace.contents import Workspace
from solver.workspace.processes import identity
from tests.browser.conftest import MAPS_ON_REQUEST
from tests.browser.steps import Server, go_to, new_tab, open_tab, press, settle, sign_in, wait_for_explore
from tests.workspace.samples import store_solved, two_shops
from tests.workspace.team.provider import provider
from tests.workspace.team.samples import ADMIN, COLLEAGUE, OUTSIDER, PLANNER, sign_in_text

ACCOUNTS = {
    "planner": {"email": PLANNER.address, "email_verified": True},  # as Google says it
    "colleague": {"email": COLLEAGUE.address.title(), "xms_edov": True},  # as Microsoft does
    "admin": {"email": ADMIN.address, "email_verified": True},
    "outsider": {"email": OUTSIDER, "email_verified": True},
}


@pytest.fixture(scope="module")
def team(tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("team"))
    with provider(ACCOUNTS) as address:
        server.sign_in(sign_in_text(app=server.url, provider=address))
        with server:
            yield server


@pytest.fixture(scope="module")
def tab_of(chromium, team):
    """Each person has a browser of their own, and stays signed in from test to test."""
    tabs = {}

    def visit(name, address):
        is_new = name not in tabs
        if is_new:
            tabs[name] = stack.enter_context(new_tab(chromium, team))
            tabs[name].context.add_init_script(MAPS_ON_REQUEST)
        tabs[name].goto(address)
        if is_new and name in ACCOUNTS:
            sign_in(tabs[name], name)
        return tabs[name]

    with ExitStack() as stack:
        yield visit


def solved(team, person, name):
    return store_solved(Workspace(team.home).seen_by(person), two_shops(settings={"name": name}))


def assert_only_sign_in(page):
    page.get_by_role("heading", name="Sign in").wait_for()
    settle(page)
    assert page.get_by_test_id("stMain").get_by_role("button").count() == 1
    assert page.locator("a[href^=http]:visible, input").count() == 0
    assert "Private" not in page.content()


def test_a_stranger_sees_only_the_sign_in_page_from_the_first_request_on(team, tab_of):
    run = solved(team, PLANNER, "Private")
    Workspace(team.home).share("runs", run)
    for address in (f"/explore?run={run}", "/runs"):
        assert_only_sign_in(page := tab_of("stranger", address))
    assert page.request.put("/_stcore/upload_file/a/b").status == 403
    Workspace(team.home).delete_run(run)

    sign_in(page, "outsider")
    page.get_by_text(f"{OUTSIDER.partition('@')[2]} has no access").wait_for()
    assert_only_sign_in(page)


def test_a_shared_link_opens_the_same_plan_after_a_sign_in(team, tab_of):
    run = solved(team, PLANNER, "Monday")
    mine = tab_of("planner", f"/explore?run={run}")
    wait_for_explore(mine)
    mine.get_by_role("slider", name="Cost").press("Home")
    mine.get_by_text("Plan 3 of 3").wait_for()
    press(mine, "Mark as chosen")
    mine.get_by_label("Why this plan?").fill("*Fresh* for the weekend")
    press(mine, "Mark plan 3")
    mine.get_by_text("Plan 3 was chosen").wait_for()
    mine.locator(".st-key-previous-plan button").click()
    mine.get_by_text("Plan 2 of 3").wait_for()
    press(mine, "Share")
    link = mine.get_by_test_id("stCode").inner_text().strip()

    theirs = tab_of("colleague", link)

    wait_for_explore(theirs)
    expect(theirs.get_by_text("Plan 2 of 3")).to_be_visible()
    assert parse_qs(urlsplit(theirs.url).query)["weights"] == ["0,50"]
    expect(theirs.locator("[class*=st-key-weight]").get_by_test_id("stSliderThumbValue")).to_have_text(
        ["0", "50"]
    )
    decision = theirs.locator(".st-key-decision").inner_text().replace("\u2060", "")
    assert f"Plan 3 was chosen by {PLANNER.address} on" in decision and "*Fresh* for the weekend" in decision
    assert theirs.get_by_role("button", name="Mark as chosen").count() == 0

    press(theirs, "Make a copy")
    theirs.get_by_role("button", name="Mark as chosen").wait_for()
    assert [found.is_mine for found in Workspace(team.home).seen_by(COLLEAGUE).runs()] == [True, False]


def test_anothers_ids_and_download_address_give_nothing(team, tab_of):
    own = Workspace(team.home).seen_by(PLANNER)
    run = solved(team, PLANNER, "Private")
    active = own.add_run("Private", own.tables(run), Options(), owner=identity())
    own.save_draft("tab", own.tables(run))
    mine = tab_of("planner", f"/explore?run={run}")
    press(mine, "Export")
    with mine.expect_download() as download:
        press(mine, "deliveries.csv")
    assert b"007" in download.value.path().read_bytes()
    assert mine.request.get(download.value.url).status == 200

    theirs = tab_of("colleague", f"/explore?run={run}")
    theirs.get_by_text("not be shared with you").wait_for()
    for address, sign in (
        (f"/solve?run={active}&draft=tab", "nothing to solve yet"),
        ("/runs", "From the team"),
    ):
        tab_of("colleague", address).get_by_text(sign).wait_for()
        settle(theirs)
        assert "Private" not in theirs.content()
    assert theirs.request.get(download.value.url, headers={"Range": "bytes=0-"}).status == 404
    assert httpx.get(download.value.url, trust_env=False).status_code == 403

    own.share("runs", active)
    open_tab(theirs, "From the team")
    buttons = theirs.locator(f".st-key-run-{active}").get_by_role("button")
    expect(buttons).to_have_text(["Open", "Edit a copy of its data", "Copy"])
    own.delete_run(active)


def test_an_admin_has_what_was_stored_without_sign_in_and_names_road_servers(team, tab_of):
    solved(team, None, "From before")
    sign_in(admin := tab_of("stranger", "/runs"), "admin")  # a browser less to start; it signs out below
    admin.get_by_text("From before").wait_for()
    assert "Private" not in admin.content()
    solved(team, PLANNER, "Roads")
    for page, sign in (
        (admin, "The server's address"),
        (tab_of("planner", "/runs"), "Only an admin can name"),
    ):
        press(page, "Edit its data")
        open_tab(page, "Roads")
        page.get_by_text("An OSRM server").click()
        expect(page.get_by_text(sign)).to_be_visible()

    go_to(admin, "Account")
    press(admin, "Sign out")
    press(admin, "End session")
    assert_only_sign_in(admin)


def test_somebody_taken_off_the_list_is_out_at_once(team, tab_of):
    own = Workspace(team.home).seen_by(COLLEAGUE)
    run = own.add_run("Private", own.tables(solved(team, COLLEAGUE, "Private")), Options(), owner=identity())
    waiting = tab_of("colleague", f"/solve?run={run}")
    waiting.get_by_role("button", name="Stop").wait_for()
    rules = team.sign_in_file.read_text()

    team.sign_in(rules.replace("*@example.com", PLANNER.address))
    assert_only_sign_in(waiting)  # with no click: only its progress bar was running

    team.sign_in("allow = [")
    tab_of("planner", "/runs").get_by_text("sign-in file has a mistake").wait_for()
    team.sign_in(rules)
