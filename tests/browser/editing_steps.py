"""Steps of the Edit tab."""

from tests.browser.steps import chart, settle


def click_stop(page, site):
    """Click a shop's stop on the timeline of the Edit tab."""
    locate = """(plot, site) => {
        plot.scrollIntoView({block: "nearest"});
        const {xaxis, yaxis} = plot._fullLayout, box = plot.getBoundingClientRect();
        const trip = plot._fullData.find(trace => trace.customdata?.includes(site));
        const along = (axis, values) => axis._offset + axis.d2p(values[trip.customdata.indexOf(site)]);
        return [box.x + along(xaxis, trip.x), box.y + along(yaxis, trip.y)];
    }"""
    chart(page, "stops").locator(".point").first.wait_for()
    x, y = chart(page, "stops").evaluate(locate, site)
    page.mouse.move(x, y)
    chart(page, "stops").locator(".hovertext").wait_for()
    page.mouse.click(x, y)
    page.locator(".st-key-edit-form").get_by_role("combobox", name="Trip", exact=True).wait_for()
    settle(page)


def select(page, label, option):
    """The first option that has this text."""
    page.get_by_role("combobox", name=label).click()
    page.get_by_role("option", name=option).first.click()
    settle(page)
