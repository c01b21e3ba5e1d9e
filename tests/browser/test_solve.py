from playwright.sync_api import expect

from solver.scenario.load import load_scenario
from solver.workspace.contents import Workspace
from tests.browser.steps import (
    chart,
    go_to,
    key_figure,
    press,
    run_on_screen,
    settle,
)

NEXT_REQUEST = """() => new Promise(resolve => {
    const send = WebSocket.prototype.send;
    WebSocket.prototype.send = function (data) {
        WebSocket.prototype.send = send;
        resolve({socket: this, data: data.slice()});
        send.call(this, data);
    };
})"""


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
