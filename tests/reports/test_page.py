"""The report in a real browser."""

import os
import re
import shutil

import numpy as np
import pytest
import xarray as xr
from PIL import Image

from chordwise.core.grids import log_normal_ratios
from chordwise.process.trends.periods import Period, RunClock, within
from chordwise.reports.live_page import LivePage
from chordwise.reports.plot_data import trend_data
from chordwise.shape.prior import shape_prior
from chordwise.shape.settings import ShapeModelSettings

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
SCANS = 21_600
ODD_NAME, ODD_NOTE = "B&amp; 'second' $1", "</script><img src=x onerror=alert(1)> {{ 7 }}"

pytestmark = pytest.mark.skipif(
    not (CHROMIUM or os.environ.get("CI")), reason="needs Chromium, which .ci/run installs"
)


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture(scope="module")
def trend(made_up_trend):
    return made_up_trend(50, SCANS)


@pytest.fixture(scope="module")
def report(tmp_path_factory, trend, made_up_trend, made_up_result, write_made_up_report):
    folder = tmp_path_factory.mktemp("results")
    for hour in range(12):
        Image.new("L", (64, 48), 20 * hour).save(folder / f"{hour}.png")
    frames = {"image": [f"{hour}.png" for hour in range(12)], "page": [0] * 12}
    frames["time"] = trend["time"].values[::1800]
    objects = xr.Dataset(
        {name: ("frame", values) for name, values in frames.items()}
        | {"frame_index": ("object", range(12))},
        attrs={"folder": str(folder)},
    )
    needles = shape_prior(None, 0.25, ShapeModelSettings())
    needles["aspect_probability"][:] = log_normal_ratios(np.log([0.25]), spread=0)[0]
    samples = {
        "first": (made_up_result(170), trend, objects, needles),
        ODD_NAME: (made_up_result(320, within=0.9), made_up_trend(200, 9000)),
    }
    return write_made_up_report(folder, samples, {"first": ODD_NOTE})


@pytest.fixture
def open_page(browser):
    """No page may raise an error, open a dialog or ask for anything beyond the disk."""
    faults, pages = [], []

    def open_(path, **options):
        page = browser.new_page(offline=True, timezone_id="America/New_York", **options)
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: faults.append(dialog) or dialog.dismiss())
        page.on("request", lambda r: r.url.startswith(("file:", "data:")) or faults.append(r.url))
        page.goto(path.as_uri())
        pages.append(page)
        return page

    yield open_
    for page in pages:
        page.close()
    assert not faults


def move_to(page, x, box="trend"):
    over = page.locator(f"#{box} .u-over")
    over.scroll_into_view_if_needed()
    left = page.evaluate(f"x => byId('{box}').plot.valToPos(x, 'x')", x)
    place = over.bounding_box()
    page.mouse.move(place["x"] + left, place["y"] + 100)


def drag(page, first, last):
    move_to(page, first)
    page.mouse.down()
    move_to(page, (first + last) / 2)
    move_to(page, last)
    page.mouse.up()


def shown_range(page):
    return page.evaluate("(({min, max}) => [min, max])(byId('trend').plot.scales.x)")


def legend(page, box="trend"):
    cells = page.locator(f"#{box} .u-series:visible > *").all_text_contents()
    return dict(zip(cells[::2], cells[1::2], strict=True))


def median_drawn_um(page, box):
    sizes_um, below, *_ = page.evaluate(f"byId('{box}').plot.data")
    return np.interp(50, below, sizes_um)


def test_twelve_hours_stay_small(report):
    assert report.stat().st_size < 5e6


def test_pointing_gives_the_values_the_distribution_and_the_frame(open_page, report):
    page = open_page(report)
    page.select_option("#moment-form", "cumulative")
    move_to(page, 365)
    values = legend(page)
    assert float(values["dv50"]) == pytest.approx(50 + 365 / 6, abs=1)
    assert float(values["°C"]) == pytest.approx(60 - 365 / 20, abs=0.2)
    assert median_drawn_um(page, "moment") == pytest.approx(50 + 365 / 6, rel=0.02)
    assert "02:00:00 (360 min)" in page.inner_text("#frames")
    for measure, over_length in (("width", 0.25), ("equivalent", 0.25 ** (2 / 3))):  # spheroids
        page.select_option("#moment-measure", measure)
        assert median_drawn_um(page, "moment") == pytest.approx(111 * over_length, rel=0.02)
    move_to(page, 90)
    assert "no sizes; probe out of the slurry" in page.inner_text("#pointed")


def test_a_range_zooms_and_gives_cells_that_the_sheet_reads(open_page, report, trend):
    page = open_page(report)
    drag(page, 200, 300)
    low, high = shown_range(page)
    assert (low, high) == pytest.approx((200, 300), abs=2)
    time_s = trend["time_s"].values
    clock = RunClock.of("", trend["time"].values, time_s)
    for axis, form in (("elapsed", r"[\d.]+ min"), ("clock", r"2026-03-0[23] \d\d:\d\d:\d\d")):
        page.select_option("#time", axis)
        cells = page.locator("#selection code").all_inner_texts()
        assert len(cells) == 2 and all(re.fullmatch(form, cell) for cell in cells)
        picked = within(time_s, [clock.window_s(Period(*cells))[0]])
        assert np.array_equal(picked, (time_s >= 60 * low) & (time_s <= 60 * high))
    zoomed = shown_range(page)
    page.reload()
    assert shown_range(page) == zoomed
    page.click("#whole")
    assert np.ptp(shown_range(page)) == pytest.approx(time_s[-1])


def test_batches_overlay_and_distributions_switch(open_page, report):
    page = open_page(report)
    page.locator("#overlaid input").nth(1).check()
    move_to(page, 240)
    values = legend(page)
    assert float(values["first: dv50"]) == pytest.approx(90, abs=1)
    assert float(values[f"{ODD_NAME} (do not use): dv50"]) == pytest.approx(240, abs=1)
    for quantity in page.eval_on_selector("#quantity", "s => [...s.options].map(o => o.value)"):
        page.select_option("#quantity", quantity)

    sizes_um, density, _ = page.evaluate("byId('distributions').plot.data")
    assert np.trapezoid(density, np.log10(sizes_um)) == pytest.approx(100, abs=1)
    page.select_option("#form", "cumulative")
    assert median_drawn_um(page, "distributions") == pytest.approx(170, rel=0.01)
    page.select_option("#measure", "width")
    assert median_drawn_um(page, "distributions") == pytest.approx(170 / 4, rel=0.01)
    page.select_option("#measure", "equivalent")
    assert median_drawn_um(page, "distributions") == pytest.approx(170 / 4 ** (2 / 3), rel=0.01)
    assert ODD_NAME in page.inner_text("#lacking")


def test_text_stays_text_and_a_phone_does_not_scroll_sideways(open_page, report):
    page = open_page(report, viewport={"width": 390, "height": 800})
    assert ODD_NOTE in page.inner_text("#sample-1")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_still_pictures_stand_in_without_scripts_and_in_print(open_page, report):
    on_screen, plain = open_page(report), open_page(report, java_script_enabled=False)
    assert on_screen.is_visible("#trend") and not on_screen.is_visible(".still img")
    on_screen.emulate_media(media="print")
    for page in (on_screen, plain):
        assert page.is_visible(".still img") and not page.is_visible("#quantity")


def test_a_watched_page_follows_the_run_and_keeps_the_zoom(
    open_page, tmp_path, made_up_result, made_up_trend, write_made_up_report
):
    def whole_run(scans):
        return write_made_up_report(tmp_path, {"a": (made_up_result(), made_up_trend(50, scans))})

    def wait_for_scans(count):
        page.wait_for_function(
            f"document.getElementById('trend')?.plot?.data[0].length == {count}", polling=100
        )

    newest = {"scan": slice(900, None), "size": slice(15, None)}  # with bins of their own
    live = LivePage(whole_run(900))
    live.adopt()
    live.show({})
    page = open_page(tmp_path / "report.html")
    drag(page, 10, 20)
    zoomed = shown_range(page)
    page.evaluate("window.neverReloaded = true")
    live.show({"a": trend_data(made_up_trend(50, 905).drop_dims("event").isel(newest))})
    wait_for_scans(905)
    assert shown_range(page) == zoomed and page.evaluate("window.neverReloaded")
    assert page.is_visible(".live")

    page.select_option("#moment-form", "cumulative")
    page.click("#whole")
    move_to(page, 30.1)
    assert median_drawn_um(page, "moment") == pytest.approx(55, rel=0.02)
    drag(page, 10, 20)
    zoomed = shown_range(page)

    plain = whole_run(950).read_bytes()
    live.adopt()
    live.show({})
    wait_for_scans(950)
    assert shown_range(page) == zoomed
    page.close()
    live.close()
    assert (tmp_path / "report.html").read_bytes() == plain
    assert not list(tmp_path.glob("*.js"))
