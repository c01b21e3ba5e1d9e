from playwright.sync_api import expect

from solver.scenario.build import build_scenario
from solver.scenario.load import load_scenario
from solver.workspace.contents import Workspace
from tests.browser.steps import (
    chart,
    find_plans,
    go_to,
    key_figure,
    press,
    run_on_screen,
    settle,
    wait_for_explore,
)
from tests.workspace.samples import two_shops

NEXT_REQUEST = """() => new Promise(resolve => {
    const send = WebSocket.prototype.send;
    WebSocket.prototype.send = function (data) {
        WebSocket.prototype.send = send;
        resolve({socket: this, data: data.slice()});
        send.call(this, data);
    };
})"""


def test_an_example_is_one_click_away(app):
    app.goto("/")
    app.locator(".st-key-solve-jerky button").click()
    expect(key_figure(app, "Profit")).to_contain_text("619,4")


def test_a_solve_survives_a_reload_a_stop_and_late_requests_for_its_progress(app, server):
    Workspace(server.home).save_draft("meat", load_scenario("meat").tables)
    app.goto("/solve?draft=meat")
    app.get_by_text("10 min", exact=True).click()
    settle(app)
    press(app, "Find plans")
    expect(chart(app, "growing")).to_be_visible()
    run = run_on_screen(app)

    app.reload()
    expect(chart(app, "growing")).to_be_visible()
    request = app.evaluate_handle(NEXT_REQUEST)
    press(app, "Stop")
    # A busy browser still asks for the progress when the server has gone on to Explore.
    repeating = request.evaluate("({socket, data}) => setInterval(() => socket.send(data), 20)")
    app.wait_for_url("**/explore?*plan=*")
    app.evaluate("timer => clearInterval(timer)", repeating)

    settle(app)
    assert key_figure(app, "Trips").is_visible()
    assert run_on_screen(app) == run
    assert Workspace(server.home).run(run).status == "stopped"
    expect(key_figure(app, "Trips")).to_contain_text("trips")
    go_to(app, "Solve")
    expect(app.get_by_role("heading", name="Solve: Fresh meat")).to_be_visible()


def test_an_impossible_scenario_is_mended_by_its_suggestion(app, server):
    workspace = Workspace(server.home)
    workspace.save_draft(
        "small", build_scenario(two_shops(production=[{"period": 1, "capacity": 10}])).tables
    )
    app.goto("/solve?draft=small")
    find_plans(app)

    expect(app.get_by_text("A capacity of 15 in that period")).to_be_visible()
    press(app, "Apply and solve again")

    wait_for_explore(app)
    run = run_on_screen(app)
    assert build_scenario(workspace.tables(run)).production.capacity[0, 0] == 15
    assert len(workspace.front(run)) > 1
