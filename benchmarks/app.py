"""Time the app as its user meets it: the real command, in headless Chromium.

python -m benchmarks.app [what-if] [pan]

`what-if` times the first page, and then closes each DC of the carrier study's plan in turn. Its
peer is `depotwise run` of the same study. `pan` drags the map of 100,000 drawn customers.
"""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, Locator, Page, sync_playwright

from benchmarks import DATA
from benchmarks.large_study import THAILAND, write_sites

DEPOTWISE = [sys.executable, "-m", "depotwise.pipeline"]
QUIET = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]
CUSTOMERS, MOVES = 100_000, 30
#: Clicks a button, and waits in the page for an element that was not there before.
CLICK = """(button, awaited) => new Promise((done) => {
  const [began, old] = [performance.now(), document.querySelector(awaited)];
  const look = () => ((document.querySelector(awaited) ?? old) !== old
    ? done((performance.now() - began) / 1000) : setTimeout(look, 5));
  button.click();
  look();
})"""


@contextmanager
def opened(browser: Browser, root: Path) -> Iterator[tuple[Page, float]]:
    """Start the app. Yield its page, and the seconds until that listed the studies."""
    page, began = browser.new_page(viewport={"width": 1366, "height": 700}), time.perf_counter()
    page.set_default_timeout(600_000)
    command = [*DEPOTWISE, "app", str(root), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as app:
        try:
            page.goto(app.stdout.readline().decode().strip())
            page.wait_for_function("() => document.querySelector('a.choice')")
            yield page, time.perf_counter() - began
        finally:
            app.send_signal(signal.SIGINT)
            page.close()


def seconds(button: Locator, awaited: str) -> float:
    return button.evaluate(CLICK, awaited)


def settled(page: Page) -> None:
    page.wait_for_selector(".pin", state="attached")
    page.wait_for_selector("#progress", state="hidden")


def what_if(browser: Browser, root: Path) -> None:
    study = shutil.copytree(DATA / "carrier", root / "carrier")
    began = time.perf_counter()
    run = [*DEPOTWISE, "run", study / "scenario.toml", "-o", study / "out"]
    subprocess.run(run, check=True, capture_output=True)
    peer = time.perf_counter() - began
    times: dict[str, list[float]] = {"priced": [], "priced and drawn": [], "solved": []}
    with opened(browser, root) as (page, first):
        page.click("a.choice")
        settled(page)
        page.click("#step-what-if")
        page.click("#fold-dcs summary")
        for dc in range(page.locator("#fold-dcs li").count()):
            settled(page)
            began = time.perf_counter()
            page.evaluate("document.querySelector('.frame').classList.add('old')")
            times["priced"].append(seconds(page.locator("#fold-dcs button").nth(dc), ".chips li"))
            page.wait_for_function("() => document.querySelector('.frame:not(.old) .pin')")
            times["priced and drawn"].append(time.perf_counter() - began)
            times["solved"].append(seconds(page.locator("#do-solve"), ".solved"))
            page.get_by_role("button", name="Start again").click()
            page.wait_for_selector(".chips", state="detached")
        page.click("#fold-numbers > summary")
        page.fill("#if-fixed_cost", "300000")
        began = time.perf_counter()
        page.keyboard.press("Enter")
        page.wait_for_function("() => document.querySelector('.chips li')")
        times["a changed cost, priced"] = [time.perf_counter() - began]
    print(f"`depotwise run` takes {peer:.1f} s.\n")
    print("| | cases | median, s | longest, s | median beside a run |\n|---" + "|--:" * 4 + "|")
    for name, each in {"the first page": [first], **times}.items():
        middle = median(each)
        print(f"| {name} | {len(each)} | {middle:.2f} | {max(each):.2f} | {middle / peer:.0%} |")


def pan(browser: Browser, root: Path) -> None:
    (study := root / "large").mkdir()
    write_sites(study / "sites.csv", CUSTOMERS)
    (study / "scenario.toml").write_text(
        f"sites = 'sites.csv'\nroads = '{THAILAND / 'roads.osm.pbf'}'\nmax_snap = 100\n"
        "dc_sites = 'candidates'\ndcs = 30\nmethod = 'search'\ntime_limit = 5\n"
    )
    print("| map | ms for each move | ms on release |\n|---|--:|--:|")
    with opened(browser, root) as (page, _):
        page.click("a.choice")
        settled(page)
        print(f"| the sites | {_dragged(page)} |", flush=True)
        page.click("#do-solve")
        page.wait_for_selector(".outcome")
        settled(page)
        print(f"| the plan | {_dragged(page)} |")


def _dragged(page: Page) -> str:
    """The CPU time of the page's thread during a drag, and for the redraw that follows it."""
    tools = page.context.new_cdp_session(page)
    tools.send("Performance.enable", {"timeDomain": "threadTicks"})

    def spent() -> float:
        page.wait_for_timeout(500)
        metrics = tools.send("Performance.getMetrics")["metrics"]
        return 1000 * next(each["value"] for each in metrics if each["name"] == "TaskDuration")

    page.mouse.move(600, 400)
    page.mouse.down()
    before = spent()
    page.mouse.move(750, 450, steps=MOVES)
    moved = spent()
    page.mouse.up()
    return f"{(moved - before) / MOVES:.1f} | {spent() - moved:.0f}"


def main() -> None:
    parts = {"what-if": what_if, "pan": pan}
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        for name in sys.argv[1:] or parts:
            with tempfile.TemporaryDirectory() as scratch:
                os.environ["DEPOTWISE_CACHE_DIR"] = str(Path(scratch, "cache"))
                parts[name](browser, Path(scratch))


if __name__ == "__main__":
    main()
