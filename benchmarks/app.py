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

from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks import DATA
from benchmarks.large_study import THAILAND, write_sites

DEPOTWISE = [sys.executable, "-m", "depotwise.pipeline"]
QUIET = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]
CUSTOMERS, MOVES = 100_000, 30


class Watch:
    """Collects the wall seconds and the server's CPU seconds of each step, by name."""

    def __init__(self) -> None:
        self.steps: dict[str, list[tuple[float, float]]] = {}
        self.server, self._began = 0, (time.perf_counter(), 0.0)

    def start(self) -> None:
        self._began = self._now()

    def note(self, name: str) -> None:
        (wall, cpu), (first_wall, first_cpu) = self._now(), self._began
        self.steps.setdefault(name, []).append((wall - first_wall, cpu - first_cpu))

    def _now(self) -> tuple[float, float]:
        ticks = Path(f"/proc/{self.server}/stat").read_text().rpartition(")")[2].split()[11:13]
        return time.perf_counter(), sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")


@contextmanager
def opened(browser: Browser, root: Path) -> Iterator[tuple[Page, Watch]]:
    """Start the app, and yield its page once that lists the studies."""
    page, watch = browser.new_page(viewport={"width": 1366, "height": 700}), Watch()
    page.set_default_timeout(600_000)
    command = [*DEPOTWISE, "app", str(root), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as app:
        try:
            watch.server = app.pid
            page.goto(app.stdout.readline().decode().strip())
            shows(page, "a.choice")
            watch.note("the first page")
            yield page, watch
        finally:
            app.send_signal(signal.SIGINT)
            page.close()


def shows(page: Page, selector: str) -> None:
    """Wait frame by frame. Playwright's own waits for a selector look less and less often."""
    page.wait_for_function("(selector) => document.querySelector(selector)", arg=selector)


def settled(page: Page) -> None:
    page.wait_for_selector(".pin", state="attached")
    page.wait_for_selector("#progress", state="hidden")


def what_if(browser: Browser, root: Path) -> None:
    study = shutil.copytree(DATA / "carrier", root / "carrier")
    began = time.perf_counter()
    run = [*DEPOTWISE, "run", study / "scenario.toml", "-o", study / "out"]
    subprocess.run(run, check=True, capture_output=True)
    peer = time.perf_counter() - began
    with opened(browser, root) as (page, watch):
        page.click("a.choice")
        settled(page)
        page.click("#step-what-if")
        page.click("#fold-dcs summary")
        for dc in range(page.locator("#fold-dcs li").count()):
            settled(page)
            page.evaluate("document.querySelector('.frame').classList.add('old')")
            watch.start()
            page.locator("#fold-dcs button").nth(dc).dispatch_event("click")
            shows(page, ".chips li")
            watch.note("a closed DC, priced")
            shows(page, ".frame:not(.old) .pin")
            watch.note("priced, and its map drawn")
            watch.start()
            page.dispatch_event("#do-solve", "click")
            shows(page, ".solved")
            watch.note("then solved")
            page.get_by_role("button", name="Start again").click()
            page.wait_for_selector(".chips", state="detached")
        settled(page)
        page.click("#fold-numbers > summary")
        page.fill("#if-fixed_cost", "300000")
        watch.start()
        page.keyboard.press("Enter")
        shows(page, ".chips li")
        watch.note("a changed fixed cost, priced")
    print(f"`depotwise run` takes {peer:.1f} s.\n")
    print("| | cases | median, s | longest, s | beside a run | server's CPU, s |")
    print("|---" + "|--:" * 5 + "|")
    for name, steps in watch.steps.items():
        wall, cpu = zip(*steps, strict=True)
        times = f"{median(wall):.2f} | {max(wall):.2f} | {median(wall) / peer:.0%}"
        print(f"| {name} | {len(wall)} | {times} | {median(cpu):.2f} |")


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
