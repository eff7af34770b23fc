"""A web server on loopback that answers, and fails, as a test tells it to."""

import json
import socket
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

import pytest

from depotwise.geo import _http


class Reply(NamedTuple):
    body: object = b""
    status: int = 200
    headers: dict | None = None
    cut_at: int | None = None  # drop the connection after this many bytes


class _Handler(BaseHTTPRequestHandler):
    def answer(self):
        parts = urlsplit(self.path)
        form = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        request = SimpleNamespace(
            method=self.command,
            path=parts.path,
            query=dict(parse_qsl(parts.query or form)),
            headers=self.headers,
            time=time.monotonic(),
        )
        self.server.requests.append(request)
        reply = self.server.respond(request)
        body = reply.body if isinstance(reply.body, bytes) else json.dumps(reply.body).encode()
        self.send_response(reply.status)
        for name, value in {"Content-Length": len(body), **(reply.headers or {})}.items():
            self.send_header(name, value)
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(body[: reply.cut_at])

    do_GET = do_POST = do_HEAD = answer

    def log_message(self, *_arguments):
        pass


@contextmanager
def serving():
    """Yield a server. Set its `respond`; it keeps its `url` and the `requests` that it saw."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.url, server.requests = f"http://127.0.0.1:{server.server_port}", []
        threading.Thread(target=server.serve_forever, args=(0.005,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


def closed_url():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return f"http://127.0.0.1:{listener.getsockname()[1]}"


@pytest.fixture
def server(monkeypatch):
    """A server, with no proxy before it, and clients that do not pause between attempts."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(_http, "FIRST_WAIT_S", 0)
    with serving() as running:
        yield running
