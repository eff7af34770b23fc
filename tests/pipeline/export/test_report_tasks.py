"""What a manager or a dispatcher does with the report, in a real browser."""

import json
import os
import queue
import shutil
import subprocess
import threading
from base64 import b64decode
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote

import pytest

from depotwise.pipeline.export.report.report import write_report
from tests.pipeline.views.studies import road_sites, study

from .test_report import browser, visit  # noqa: F401 - fixtures

# ruff: noqa: F811

NAMES = ["Works", "Café  Zoë", "Springfield", "Springfield", "Straße 7", "ร้านค้า", "Łódź"]


def find(page, text):
    page.fill("#find", text)
    page.press("#find", "Enter")


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    """Millions of baht, in a sweep of the scenario and of a variant."""
    sites = road_sites(name=NAMES, thai=["", "", "", "", "", "", "เชียงใหม่"])
    variants = {"Dear fuel": {"retailer_rate": 30_000}}
    views = study(sites, dcs="1..3", retailer_rate=9_000, currency="THB", variants=variants)
    folder = tmp_path_factory.mktemp("swept")
    write_report(views, folder / "report.html")
    return views, folder


def test_every_case_opens_from_its_row_and_its_dot_with_its_own_tiles(visit, swept):
    views, page = swept[0], visit(swept[1])
    rows, dots = page.locator("#what-if .pair tbody tr"), page.locator("#what-if svg a")
    assert rows.count() == dots.count() == len(views.results.plans) == 6
    names = set()
    for at, case in enumerate(views.results.plans):
        for target in (rows.nth(at).locator("td").last, dots.nth(at)):
            page.get_by_role("button", name="Today").click()
            target.click()
            statuses = page.locator("#map .pin :is(.new, .kept)")
            assert statuses.count() == case.dcs
            assert f"with {case.dcs} DC" in page.inner_text(".tiles")
        names.add(page.inner_text("#tiles-case"))
    assert names == {"Plan", "1 DC", "3 DCs", "Dear fuel", "Dear fuel: 1 DC", "Dear fuel: 3 DCs"}


def test_a_card_follows_the_case_and_names_it(visit, swept):
    page = visit(swept[1])
    find(page, "Lodz")
    cost = page.locator("#card dt:has-text('Cost to serve') + dd")
    in_plan = cost.inner_text()
    page.select_option("#what-if-choice", label="Dear fuel: 1 DC")
    assert page.inner_text("#card .case") == "Dear fuel: 1 DC"
    assert cost.inner_text() != in_plan


def test_find_bears_spacing_accents_and_any_script_and_says_what_it_found(visit, swept):
    page = visit(swept[1])
    typed = {"cafe zoe": 1, "STRASSE7": 4, "ร้าน ค้า": 5, "เชียงใหม่": 6, "zoe caf": 1}
    for text, row in typed.items():
        find(page, text)
        assert page.text_content("#card h3") == NAMES[row]
    find(page, "springfield")
    assert page.locator("#card").is_hidden()
    assert page.locator("#found button").count() == 2
    page.locator("#found button").last.click()
    assert "id c" in page.inner_text("#card")
    find(page, "Atlantis")
    assert page.inner_text("#found") == "No site matches “Atlantis”."
    assert page.locator("#card").is_hidden()


def test_a_van_route_shows_its_stops_in_order_from_its_row_or_its_line(visit, van_study):
    views, page = van_study[0], visit(van_study[1])
    route = views.plan.routes.sort_values("retailers").iloc[-1]
    page.get_by_role("link", name=f"Route {route['route']}").click()
    ids = json.loads(page.text_content("#map-data"))["ids"]
    rows = page.locator("#card tbody a").evaluate_all("all => all.map(link => link.dataset.row)")
    home, stops = route["server"], route["stops"].split(" > ")
    assert [ids[int(row)] for row in rows] == [home, *stops, home]
    assert page.locator("#map .stop").count() == len(stops)

    page.get_by_role("button", name="Close").click()
    between = """number => {
      const line = shapes.decoded(view.design.routes.find((r) => r.number === number).lines[0]);
      const [from, to] = line.slice(0, 2).map((place) => map.latLngToContainerPoint(place));
      const along = [0.1, 0.3, 0.7].map((part) => from.add(to.subtract(from).multiplyBy(part)));
      return along.find((point) => view.siteAt(point) === null);
    }"""
    page.click("#map", position=page.evaluate(between, int(route["route"])))
    assert page.inner_text("#card h3").startswith("Van route")


def test_on_a_phone_the_card_leaves_the_map_free_and_tables_keep_their_first_column(visit, swept):
    page = visit(swept[1])
    page.set_viewport_size({"width": 360, "height": 740})
    find(page, "Works")
    chart, card = (page.locator(part).bounding_box() for part in ("#map", "#card"))
    assert card["y"] >= chart["y"] + chart["height"]
    table = page.locator(".region .scroll").first
    table.evaluate("table => (table.scrollLeft = 500)")
    assert table.evaluate("table => table.scrollLeft") > 0
    assert table.locator("td").first.bounding_box()["x"] >= 0


#: Whether every number of an axis lies within its chart, and every scale bar clear of its credit.
UNCOVERED = """() => {
  const box = (part) => part.getBoundingClientRect();
  const texts = [...document.querySelectorAll("svg text[text-anchor=end]")];
  const maps = [...document.querySelectorAll(".map")];
  const part = (map, name) => box(map.querySelector(`.leaflet-control-${name}`));
  return [
    texts.length > 0 && texts.every((text) => box(text).left >= box(text.closest("svg")).left),
    maps.length === 3 && maps.every((m) => part(m, "scale").bottom <= part(m, "attribution").top),
  ];
}"""


def test_on_paper_no_axis_loses_a_digit_and_the_credit_leaves_the_scale_free(visit, swept):
    page = visit(swept[1])
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.evaluate(UNCOVERED) == [True, True]


#: Whatever Firefox would fetch by itself goes to the test's own server, which refuses it.
FIREFOX_SETTINGS = {
    **{f"network.proxy.{kind}": "127.0.0.1" for kind in ("http", "ssl")},
    **{"network.proxy.type": 1, "network.proxy.failover_direct": False},
    **{"network.proxy.allow_bypass": False, "network.trr.mode": 5, "network.dns.disabled": True},
    **{f"network.{kind}-service.enabled": False for kind in ("captive-portal", "connectivity")},
    **{"app.normandy.enabled": False, "datareporting.policy.dataSubmissionEnabled": False},
}
IN_FIREFOX = """<script>
addEventListener("load", () => {
  const box = (id) => document.getElementById(id).getBoundingClientRect();
  document.querySelector("#what-if svg a").dispatchEvent(new Event("click", { bubbles: true }));
  const find = Object.assign(document.getElementById("find"), { value: "cafe zoe" });
  find.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", bubbles: true }));
  const seen = [...document.querySelectorAll("#card .case, #card h3")].map((e) => e.textContent);
  seen.push(box("card").top >= box("map").bottom);
  dispatchEvent(new Event("beforeprint"));
  location = "/seen?" + btoa(encodeURIComponent(JSON.stringify([...seen, ...(UNCOVERED)()])));
});
</script>""".replace("UNCOVERED", UNCOVERED)


def test_firefox_opens_a_case_finds_a_site_and_prints(swept, tmp_path):
    if (firefox := shutil.which("firefox-esr") or shutil.which("firefox")) is None:
        pytest.skip("Firefox is not installed")
    page, seen = (swept[1] / "report.html").read_bytes() + IN_FIREFOX.encode(), queue.SimpleQueue()

    class Pages(BaseHTTPRequestHandler):
        def do_GET(self):
            if self.path.startswith("/seen?"):
                seen.put(json.loads(unquote(b64decode(self.path[6:]))))
            self.send_response(200 if self.path == "/" else 404)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(page * (self.path == "/"))

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Pages) as server:
        port = server.server_port
        settings = FIREFOX_SETTINGS | {f"network.proxy.{k}_port": port for k in ("http", "ssl")}
        lines = (f'user_pref("{key}", {json.dumps(value)});\n' for key, value in settings.items())
        (tmp_path / "user.js").write_text("".join(lines))
        threading.Thread(target=server.serve_forever, daemon=True).start()
        command = [firefox, "--headless", "--no-remote", "--profile", tmp_path, "--width=500"]
        own = os.environ | {"HOME": str(tmp_path)}
        with subprocess.Popen([*command, f"http://127.0.0.1:{port}/"], env=own) as process:
            try:
                assert seen.get(timeout=120) == ["1 DC", NAMES[1], True, True, True]
            finally:
                process.terminate()
                server.shutdown()
