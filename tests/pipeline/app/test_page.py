"""The app's main paths, in headless Chromium."""

import io
import zipfile

import pytest

from depotwise.config import read_scenario

from .conftest import RULES, TOKEN, write_road

MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture
def page(browser, app):
    """Whatever a test does, there may be no script error, dialog or request to another place."""
    context, faults = browser.new_context(viewport={"width": 1280, "height": 680}), []
    page = context.new_page()
    page.set_default_timeout(25_000)
    page.on("pageerror", faults.append)
    page.on("console", lambda note: "Failed to load" in note.text or faults.append(note.text))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda call: call.url.startswith(app.address) or faults.append(call.url))
    page.goto(f"{app.address}/?token={TOKEN}")
    yield page
    context.close()
    assert faults == []


def visit(page, step, study="road"):
    page.goto(f"{page.url.partition('#')[0]}#study={study}&step={step}")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def sees(page, text):
    page.locator("#panel").get_by_text(text).first.wait_for()


def drag(page, handle, right):
    box = handle.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + right, y, steps=3)
    page.mouse.up()


def test_from_dropped_files_to_a_kept_case_and_its_downloads(page, root, tmp_path):
    mine = write_road(tmp_path / "mine", name=MARKUP + " {}")
    page.set_input_files("input[type=file]", [mine / "sites.csv", mine / "matrix.csv"])
    sees(page, "How the columns were understood")
    page.click("#step-business")
    page.get_by_label("The supply of the DCs is left out").check()
    page.locator("#set-tour_rate").wait_for(state="detached")
    page.get_by_label("Only DCs serve retailers").check()
    page.click("#to-plan")
    press(page, "Solve")
    page.locator(".story", has_text="180").wait_for()

    page.click("#step-what-if")
    drag(page, page.locator(".handle.dc"), right=290)
    page.locator(".chips li", has_text=f"Open {MARKUP}").wait_for()
    page.reload()
    sees(page, "more than Plan")
    page.fill("#case-name", MARKUP)
    page.keyboard.press("Enter")
    page.locator(".caption", has_text=MARKUP).wait_for()
    sees(page, f"Only in {MARKUP}")
    assert page.locator("#panel img, #maps .pin img").count() == 0
    assert list(read_scenario(root / "study/scenario.toml").variants) == [MARKUP]

    page.click("#step-results")
    with page.expect_download() as download:
        page.get_by_label("Download the qgis project").click()
    with zipfile.ZipFile(io.BytesIO(download.value.path().read_bytes())) as archive:
        assert archive.namelist() == ["plan.qgz", "plan.gpkg"]


def test_a_faulty_row_is_put_in_its_place_and_its_file_stays(page, root):
    sites = write_road(root / "road") / "sites.csv"
    sites.write_text(text := sites.read_text().replace("10.0,20.2727", "0,0"))
    visit(page, "sites")
    page.locator("li.faulty", has_text="Shop C").wait_for()
    page.locator(".pin").first.wait_for(state="attached")
    press(page, "Place C on the map")
    page.click(".map")
    sees(page, "No site is faulty")
    site, lat, lon = (root / "road/corrections.csv").read_text().split()[1].split(",")
    assert (site, float(lat), float(lon)) == (
        "C",
        pytest.approx(10, 0.01),
        pytest.approx(20.27, 0.01),
    )
    assert sites.read_text() == text


def test_a_what_if_by_keyboard_shows_in_a_second_tab(page, root):
    write_road(root / "road")
    visit(page, "what-if")
    other = page.context.new_page()
    other.goto(page.url)
    page.get_by_label("Find a site").fill("shop e")
    page.keyboard.press("Enter")
    page.locator("#card button:focus", has_text="Open a DC here").press("Enter")
    other.locator(".tile.lead", has_text="100 km").wait_for()
    page.locator("#do-solve").press("Enter")
    page.locator(".tile.lead", has_text="220 km").wait_for()  # One DC, which must be E.


def test_a_faulty_scenario_is_named_and_can_be_mended_on_the_page(page, root):
    write_road(root / "road", RULES + 'dcs = "many"\n')
    visit(page, "plan")
    sees(page, "dcs cannot be 'many'")
    page.locator(".question input").fill("2")
    page.keyboard.press("Enter")
    sees(page, "You can stop at any time")
    visit(page, "plan", study="gone")
    sees(page, "There is no study")
