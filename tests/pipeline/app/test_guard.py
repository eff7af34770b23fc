"""The app is its user's alone. Every request goes to the app that the test started."""

import signal
import socket
import subprocess
import sys

import pytest
import requests

from depotwise.pipeline.app import routes
from tests.pipeline.town import depotwise

from .conftest import TOKEN, write_road

CHANGE = {"params": {"study": "road"}, "json": {"changes": {"dcs": "2"}}}


@pytest.mark.parametrize(
    "path", ["/", "/page/main.js", "/api/studies", "/?token=wrong", "/?token=ä"]
)
def test_nothing_is_served_without_the_token(app, path):
    app.session.cookies.clear()
    assert app.request("GET", path).status_code == 403


def test_the_token_becomes_a_cookie_that_scripts_cannot_read(app):
    app.session.cookies.clear()
    response = app.request("GET", f"/?token={TOKEN}")
    assert (response.status_code, response.url) == (200, app.address + "/")
    assert "HttpOnly" in response.history[0].headers["set-cookie"]
    assert "frame-ancestors 'none'" in response.headers["content-security-policy"]


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.test"},
        {"Host": "example.test", "Origin": "http://example.test"},
        {"Origin": "http://example.test"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Origin": None},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_another_host_or_origin_changes_nothing(app, root, headers):
    scenario = write_road(root / "road") / "scenario.toml"
    (cookie,) = app.session.cookies
    headers = headers | {"Cookie": f"{cookie.name}={cookie.value}"}
    assert app.request("POST", "/api/change", headers=headers, **CHANGE).status_code == 403
    assert "dcs" not in scenario.read_text()
    assert app.request("POST", "/api/change", **CHANGE).ok
    assert "dcs = 2" in scenario.read_text()


def test_no_path_leads_out_of_the_folder(app, root):
    outside, study = write_road(root.parent / "outside"), write_road(root / "road")
    (root / "link").symlink_to(outside)
    (study / "out").symlink_to(outside)
    before, own = (study / "scenario.toml").read_text(), {"study": "road"}
    refused = [
        *(("GET", "settings", {"study": name}, None) for name in ("../outside", outside, "link")),
        *(("GET", "file", own | {"name": name}, None) for name in ("../sites.csv", "sites.csv")),
        *(("PUT", "file", own | {"name": name}, {}) for name in ("../x.csv", "..\\x", "", "NUL")),
        ("POST", "change", own, {"changes": {"matrix": "../../outside/matrix.csv"}}),
        ("POST", "change", own, {"changes": {"cache_dir": str(outside)}}),
        ("POST", "change", own, {"changes": {"sites": ["sites.csv", "~/sites.csv"]}}),
        ("POST", "what_if", own, {"changes": {"rates": "../link/sites.csv"}}),
        ("POST", "set_role", own, {"name": "../link/sites.csv", "role": "sites"}),
        ("POST", "set_role", own, {"name": "~/sites.csv", "role": "sites"}),
        ("POST", "studies", {}, {"starter": "../x"}),
    ]
    for method, name, query, body in refused:
        response = app.request(method, f"/api/{name}", params=query, json=body)
        assert response.status_code == 400, (name, query, body)
    assert app.request("GET", "/page/..%2Fguard.py").status_code == 404
    assert app.request("POST", "/api/close", params=own).status_code == 404
    assert (study / "scenario.toml").read_text() == before
    assert [each["id"] for each in app.request("GET", "/api/studies").json()["studies"]] == ["road"]


@pytest.mark.parametrize("body", [b"x" * 101, iter([b"x" * 60] * 2)], ids=["stated", "chunked"])
def test_an_upload_over_the_limit_leaves_nothing(app, root, monkeypatch, body):
    monkeypatch.setattr(routes, "MOST_UPLOAD_BYTES", 100)
    study = write_road(root / "road")
    before = sorted(study.iterdir())
    response = app.request("PUT", "/api/file", params={"study": "road", "name": "a.csv"}, data=body)
    assert response.status_code == 413
    assert sorted(study.iterdir()) == before


@pytest.mark.parametrize("body", [b"[", b"3", b'{"changes": 3}', b'{"other": 1}'])
def test_a_malformed_call_is_refused_in_words(app, root, body):
    write_road(root / "road")
    response = app.request("POST", "/api/change", params={"study": "road"}, data=body)
    assert (response.status_code, "request" in response.json()["text"]) == (400, True)


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to a child there")
def test_the_command_prints_its_address_and_ends_on_ctrl_c(root):
    command = [sys.executable, "-m", "depotwise.pipeline", "app", root, "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            address = process.stdout.readline().strip()
            assert address.startswith("http://127.0.0.1:")
            with requests.Session() as session:
                session.trust_env = False
                assert "<title>depotwise" in session.get(address, timeout=60).text
        finally:
            process.send_signal(signal.SIGINT)
    assert process.returncode == 0


def test_a_port_in_use_is_named(root, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert depotwise("app", root, "--no-browser", "--port", taken.getsockname()[1]) == 2
    assert "is in use" in capsys.readouterr().err


def test_the_first_page_waits_for_no_heavy_library():
    script = (
        "import sys, depotwise.pipeline.app.serving\n"
        "from depotwise.pipeline.app.shared import shared_file\n"
        "assert shared_file('report.js') and shared_file('report.css')\n"
        "sys.exit(' '.join(sys.modules.keys() & {'pandas', 'numba', 'shapely'}) or None)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
