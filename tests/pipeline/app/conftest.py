import shutil
import socket
import threading
from typing import NamedTuple

import pytest
import requests
import uvicorn

from depotwise.pipeline.app.guard import Guard
from depotwise.pipeline.app.routes import application
from depotwise.pipeline.app.studies import Studies
from tests.pipeline.export.test_report import QUIET

TOKEN = "a-token-for-the-tests"
#: Six shops on one road, 10 km apart. The plant is at 0, and today's DC at A.
PLACES = {"F": 0, "A": 10, "B": 20, "C": 30, "D": 40, "E": 50, "G": 60}
RULES = 'supply = "none"\nfacilities_serve = false\n'


def write_road(folder, scenario=RULES, name="Shop {}"):
    """Write a study whose totals can be worked out. One DC costs 180 km at C or D, and 300 at A."""
    folder.mkdir(parents=True, exist_ok=True)
    rows = [
        f'{site},"{name.format(site)}",{"facility" if site == "F" else "retailer"},'
        f"{'yes' if site == 'A' else 'no'},{10 + 0.03 * (km % 20 == 0)},{km / 110 + 20:.4f}"
        for site, km in PLACES.items()
    ]
    (folder / "sites.csv").write_text("\n".join(["id,name,role,current_dc,lat,lon", *rows]))
    km = [",".join([a, *(str(abs(x - y)) for y in PLACES.values())]) for a, x in PLACES.items()]
    (folder / "matrix.csv").write_text("\n".join([",".join(["id", *PLACES]), *km]))
    (folder / "scenario.toml").write_text(
        f'# Mine\nsites = "sites.csv"\nmatrix = "matrix.csv"\n{scenario}'
    )
    return folder


class App(NamedTuple):
    """The app that a test has started on loopback."""

    address: str
    session: requests.Session

    def request(self, method, path, **options):
        return self.session.request(method, self.address + path, timeout=60, **options)


@pytest.fixture
def root(tmp_path):
    (tmp_path / "studies").mkdir()
    return tmp_path / "studies"


@pytest.fixture
def app(root):
    studies = Studies(root)
    with socket.create_server(("127.0.0.1", 0)) as listener, requests.Session() as session:
        port = listener.getsockname()[1]
        guarded = Guard(application(studies), TOKEN, port)
        server = uvicorn.Server(uvicorn.Config(guarded, log_config=None, lifespan="off", ws="none"))
        thread = threading.Thread(target=server.run, args=[[listener]])
        thread.start()
        session.trust_env = False
        session.headers["Origin"] = address = f"http://127.0.0.1:{port}"
        session.get(f"{address}/?token={TOKEN}", timeout=60)
        yield App(address, session)
        server.should_exit = True
        thread.join()
    studies.close()


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("Chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)
