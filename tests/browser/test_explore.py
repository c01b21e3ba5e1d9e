from playwright.sync_api import expect

from solver.workspace.contents import Workspace
from tests.browser.steps import (
    chart,
    chart_series,
    click_plan,
    key_figure,
    press,
    settle,
    wait_for_explore,
)
from tests.pages.samples import store_wasteful
from tests.workspace.samples import store_solved, two_shops

HOSTILE = "<b>x</b> [x](y) *z* :red[w] :smile: www.example.com =1+1 at 6:05 &amp; _a_ b_c"


def test_the_first_visitor_of_a_fresh_server_may_follow_a_link(first_visit):
    text, links = first_visit
    assert "Plan 3 of 3" in text
    assert all(title in links for title in ("Start", "Data", "Solve", "Explore", "What if", "Runs"))


def test_charts_change_in_place_and_follow_the_window(app, server):
    app.goto(f"/explore?run={store_solved(Workspace(server.home), two_shops())}&plan=1")
    wait_for_explore(app)
    before = chart_series(app, "production")
    plot = chart(app, "production").element_handle()

    for _ in range(2):  # the second click is on the point that was clicked last
        click_plan(app, 3)
        expect(app.get_by_text("Plan 3 of 3")).to_be_visible()
        settle(app)
        assert chart_series(app, "production") != before
        app.locator(".st-key-previous-plan button").click()
        expect(app.get_by_text("Plan 2 of 3")).to_be_visible()
        settle(app)
    assert plot.evaluate("plot => plot.isConnected")

    width = plot.evaluate("plot => plot._fullLayout.width")
    app.set_viewport_size({"width": 1100, "height": 1100})
    app.wait_for_function("([plot, width]) => plot._fullLayout.width < width", arg=[plot, width])
    app.wait_for_function("plot => plot.getBoundingClientRect().bottom > 1000", arg=plot)
    app.wait_for_function("document.querySelector('[data-testid=stDeckGlJsonChart]')?.clientHeight > 600")


def test_a_total_leads_to_its_exceptions_and_on_to_the_overview(app, server):
    def listed(axis):
        return chart(app, f"exceptions-{axis}").locator(".textpoint")

    app.goto(f"/explore?run={store_wasteful(Workspace(server.home))}")
    press(app, "Most: Cream")
    expect(listed("site")).to_have_text(["North", "South", "30 units · 50%", "5 units · 8.3%"])
    settle(app)
    listed("product").filter(has_text="Oat milk").click(force=True, delay=100)
    expect(listed("site")).to_have_text(["South", "5 units · 25%"])
    press(app, "See it in Overview")
    chart(app, "stock").wait_for()
    assert chart_series(app, "stock")["1 day"] == [15, 0]


def test_names_stay_text_and_the_map_draws_offline(app, server, drawn_maps):
    shops = [{"id": "A", "name": HOSTILE, "x": 3, "y": 4}, {"id": "007", "x": 6, "y": 8}]
    run = store_solved(
        Workspace(server.home), two_shops(retailers=shops, settings={"name": HOSTILE, "currency": "<i>$</i>"})
    )
    app.goto(f"/explore?run={run}&plan=1")
    wait_for_explore(app)

    title = app.get_by_role("heading", level=3)
    assert title.inner_text().replace("\u2060", "") == HOSTILE
    assert not title.locator("a, b, em, img").count()
    expect(key_figure(app, "Cost")).to_have_text("185 <i>$</i>")
    expect(app.locator(".ytitle").first).to_have_text("Cost (<i>$</i>)")

    tooltip = app.locator(".deck-tooltip")
    for _ in range(60):  # the shop lies in the middle of the map, which answers once it has drawn
        app.mouse.move(0, 0)
        app.get_by_test_id("stDeckGlJsonChart").hover()
        app.wait_for_timeout(500)
        if tooltip.is_visible():
            break
    expect(tooltip).to_contain_text(HOSTILE)
    expect(tooltip).to_contain_text("delivers")
    assert not tooltip.locator("b, a").count()
