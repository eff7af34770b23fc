"""The report in headless Chromium."""

import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from depotwise.pipeline.export.report.charts import Step, histogram, trade_off
from depotwise.pipeline.export.report.report import write_report
from depotwise.pipeline.views import Views
from tests.pipeline.views.studies import HOSTILE, road_sites, study, two_regions

from .awkward import AWKWARD

#: Chromium makes requests of its own unless it is told not to.
QUIET = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("Chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def visit(browser, tmp_path):
    """Open a report. Whatever a test then does, there may be no error, dialog or request."""
    page, faults = browser.new_page(viewport={"width": 1200, "height": 900}, offline=True), []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda call: call.url.endswith("report.html") or faults.append(call.url))

    def opened(source):
        """Take a study, or a folder that holds its report."""
        if isinstance(source, Views):
            write_report(source, tmp_path / "report.html")
            source = tmp_path
        page.goto((source / "report.html").as_uri())
        return page

    yield opened
    page.close()
    assert faults == []


def pins(page):
    """The status of each pin on the map, by name."""
    script = "all => all.map(pin => [pin.lastChild.textContent, pin.firstChild.classList[1]])"
    return dict(page.locator("#map .pin").evaluate_all(script))


def pin(page, name):
    page.locator("#map").scroll_into_view_if_needed()
    box = page.locator("#map .pin", has_text=name).locator(".symbol").bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def test_the_page_leads_with_the_answer(visit):
    page = visit(study(title="Depots", notes="Trips are invented."))
    assert page.locator(".tile b").all_inner_texts() == ["60.8%", "5.3%", "55.6%", "Optimal"]
    assert page.inner_text("h1") == "Depots"
    assert "Trips are invented." in page.inner_text("#assumptions")
    worse_off = page.locator(".region table").last.locator("td").all_inner_texts()
    assert worse_off == ["Site c", "Site c", "Site b", "0.0", "20.0", "+20.0"]


def rows(page, selector):
    script = "all => all.map(row => [...row.cells].map(cell => cell.textContent.trim()))"
    return page.locator(f"{selector} tr").evaluate_all(script)


def test_the_first_screen_holds_the_whole_story_and_the_whole_map(visit, awkward):
    page = visit(awkward("a matrix"))
    assert "Today's figure is modelled" in page.inner_text("#answer")
    assert "This assumes that today" in page.inner_text("#behind")
    for part in (".story >> nth=-1", ".caution", "#map"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] <= page.viewport_size["height"]


def test_a_phone_needs_no_scrolling_sideways(visit, full_study):
    page = visit(full_study[1])
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.locator("#map").bounding_box()["width"] > 320


def test_a_closed_dc_stands_beside_its_replacement_in_a_table_that_folds(visit, awkward):
    page = visit(awkward("a matrix"))
    assert rows(page, "#decisions")[1:] == [["Site c", "Site e", "3 of 4 go there"]]
    page.get_by_text("Open 1 DC, close 1 DC").click()
    assert page.locator("#decisions table").is_hidden()


def test_today_stands_beside_the_plan(visit, awkward):
    today, plan = visit(awkward("a matrix")).locator(".twin").all()
    assert (today.locator(".pin .kept").count(), today.locator(".pin .new").count()) == (2, 0)
    assert (plan.locator(".pin .kept").count(), plan.locator(".pin .new").count()) == (1, 1)


def test_the_three_steps_lead_from_today_to_the_plan(visit, awkward):
    table = rows(visit(awkward("a matrix")), ".region .pair")
    assert table[0] == ["", "Today", "Today's DCs at their best", "Plan", "Change"]
    assert ["Total km", "756.0", "716.0", "296.0", "−460.0"] in table


def test_a_study_in_miles_answers_the_next_questions_without_a_km(visit, mile_study):
    page = visit(mile_study[1])
    table = rows(page, "#service")
    # Within 16 km today: a, b and c, with 6 of 21 units. In the plan, all are.
    assert ["Within 10 miles", "28.6%", "100.0%", "50.0%", "100.0%"] in table
    assert ["To open and close DCs, once (USD)", "50.00"] in table
    assert [row[:2] for row in table if row[0] in ("0", "1")] == [["0", "–"], ["1", "Site e"]]
    assert not re.search(r"\bkm\b", page.inner_text("main"))


def test_van_routes_and_drive_time_areas_are_on_the_map(visit, van_study):
    page = visit(van_study[1])
    key = page.inner_text("#map-key")
    assert all(words in key for words in ("Van route", "Supply of a DC", "Within 2 km"))
    page.select_option("#area-choice", label="Service areas")
    assert "Within" not in page.inner_text("#map-key")


def test_an_impossible_case_gives_its_cause_beside_the_map(visit, awkward):
    page = visit(awkward("out of reach"))
    assert "Site f" in page.inner_text("#answer .problem")
    assert "No site can serve it" in page.inner_text("#map-key")


def test_the_map_switches_between_today_the_plan_and_a_what_if(visit):
    page = visit(study(variants={"Not e": {"close": "e"}}))
    assert pins(page) == {
        "Site F": "facility",
        "Site e": "new",
        "Site b": "kept",
        "Site c": "closed",
    }
    page.get_by_role("button", name="Today").click()
    assert pins(page) == {"Site F": "facility", "Site b": "kept", "Site c": "kept"}
    page.select_option("#what-if-choice", label="Not e")
    assert pins(page)["Site d"] == "new"


def test_the_map_pans_and_zooms(visit, awkward):
    page = visit(awkward("a matrix"))
    start, apart = pin(page, "Site b"), pin(page, "Site c") - pin(page, "Site b")
    page.mouse.move(*start + 90)
    page.mouse.down()
    page.mouse.move(*start + 150, steps=3)
    assert pin(page, "Site b") - start == pytest.approx([60, 60], abs=2)
    page.mouse.up()
    page.locator("#map").get_by_role("button", name="Zoom in").click()
    assert pin(page, "Site c") - pin(page, "Site b") == pytest.approx(2 * apart, abs=4)


def test_a_click_or_a_search_shows_a_sites_details(visit):
    page = visit(study(road_sites(manager=list("ABCDEFG"))))
    page.mouse.click(*pin(page, "Site c"))
    assert page.locator("#card dd").all_inner_texts() == [
        *("serves itself", "Site b, 20 km there and back", "1", "D")
    ]
    page.fill("#find", "site D")
    page.press("#find", "Enter")
    assert page.inner_text("#card h3") == "Site d"
    page.get_by_role("button", name="Close").click()
    assert page.locator("#card").is_hidden()


def test_choosing_a_region_zooms_to_it(visit):
    page = visit(two_regions(dcs=1))
    before = pin(page, "Site b") - pin(page, "Site F")
    page.select_option("#region-choice", label="West")
    assert pin(page, "Site b") - pin(page, "Site F") == pytest.approx(4 * before, abs=8)


def test_users_text_stays_text(visit, full_study):
    page = visit(full_study[1])
    for row, name in enumerate(HOSTILE):
        page.fill("#find", f"S{row}")
        page.press("#find", "Enter")
        assert page.inner_text("#card h3") == name
        assert name in page.text_content(".depots")
    assert page.title() == page.inner_text("h1") == HOSTILE[0]
    assert page.evaluate("window.pwned") is None
    assert page.locator("img, r").count() == 0


def test_a_sweep_marks_the_fewest_dcs_that_work(visit):
    section = visit(study(dcs="0..4", max_round_trip=20)).locator("#what-if")
    assert "The fewest DCs that work: 2." in section.inner_text()
    dots = [dot.split() for dot in section.locator("svg g").all_text_contents()]
    assert [dot[-1] for dot in dots[:3]] == ["×", "×", "fewest"]


def test_variants_stand_side_by_side(visit):
    section = visit(study(variants={"Not e": {"close": "e"}})).locator("#what-if")
    row = section.locator("tr", has_text="against the plan").locator("td")
    assert row.all_inner_texts()[-1] == "+20.0"
    assert "No DC at Site e. DCs it adds: Site d. DCs it drops: Site e." in section.inner_text()


def test_data_quality_names_skipped_rows_warnings_and_coarse_positions(visit):
    results = study().results
    sites = results.sites.assign(match=["given"] * 6 + ["street"], matched="High Street")
    flawed = replace(results, sites=sites, skipped=("Row 9: no id.",), notices=("A far snap.",))
    text = visit(Views(replace(flawed, remarks=("Breite is lat.",)))).inner_text("#quality")
    assert "Breite is lat." in text
    assert all(words in text for words in ("Row 9: no id.", "A far snap.", "Site f", "High Street"))


@pytest.mark.parametrize("name", AWKWARD)
def test_an_awkward_study_draws_every_network(visit, awkward, name):
    page = visit(awkward(name))
    for button in page.locator("[data-design]").all():
        button.dispatch_event("click")
        assert pins(page).get("Site F") == (None if name == "greenfield" else "facility")


def test_print_shows_the_map_and_what_is_folded_away(visit, tmp_path):
    if shutil.which("pdftotext") is None:
        pytest.skip("poppler-utils is not installed")
    page = visit(study(road_sites(name=["Works", "ร้านค้า", *"BCDEF"])))
    page.pdf(path=tmp_path / "report.pdf", format="A4")
    text = subprocess.check_output(["pdftotext", tmp_path / "report.pdf", "-"], encoding="utf-8")
    assert "D·E·F" in text.replace(" ", "")
    assert "ร้านค้า" in text
    assert "Map · Plan" in text
    assert "Find a site" not in text
    assert page.locator(".depots details[open], .on-paper").count() == 0


@pytest.mark.parametrize(("points", "drawn"), [(1, False), (2, False), (3, True)])
def test_a_chart_needs_three_points(points, drawn):
    steps = [Step(x, 10 - x, "optimal", False, "") for x in range(points)]
    steps.append(Step(9, None, "infeasible", False, ""))
    assert bool(trade_off({"": steps}, today=20, titles=("x", "y"))) == drawn
    assert bool(histogram({"Plan": np.arange(1.0, points + 1)}, None)) == drawn


def test_no_bar_of_the_histogram_lies_on_both_sides_of_the_limit():
    chart = histogram({"Plan": np.array([0, 16.9, 17, 17.1, 23])}, limit=17)
    within = [tip for left, _, width, _, tip in chart.bars if left + width <= chart.limit[0]]
    beyond = [tip for left, *_, tip in chart.bars if left >= chart.limit[0]]
    assert [int(tip.split()[1]) for tip in within + beyond] == [1, 2, 1, 1]
    assert len(beyond) == 2
