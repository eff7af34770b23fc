"""Keep the app to the user who started it.

Any page in the browser can send requests to a loopback port, and by DNS rebinding can do so under
its own name. So each request needs our own Host, our own Origin, and the token.
"""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Frame-Options": "DENY",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    """Refuses foreign requests, and swaps the token in the address for a cookie."""

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token
        self._hosts = {f"{name}:{port}" for name in ("127.0.0.1", "localhost")}
        self._cookie = f"depotwise-{port}"  # Browsers share a host's cookies among its ports.

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        await (self._intercept(Request(scope)) or self._app)(scope, receive, send_with_headers)

    def _intercept(self, request: Request) -> Response | None:
        host, origin = request.headers.get("host"), request.headers.get("origin")
        if host not in self._hosts:
            return PlainTextResponse("depotwise answers only at its own address.", 403)
        in_address = self._is_token(request.query_params.get("token"))
        # A browser sends the cookie unasked, so a change that rests on it must name its origin.
        may_lack_origin = in_address or request.method in ("GET", "HEAD")
        is_foreign = request.headers.get("sec-fetch-site") in ("same-site", "cross-site")
        if (origin != f"http://{host}" and (origin or not may_lack_origin)) or (
            is_foreign and request.url.path != "/"
        ):
            return PlainTextResponse("depotwise answers only its own page.", 403)
        if not (in_address or self._is_token(request.cookies.get(self._cookie))):
            return PlainTextResponse(
                "Open the whole address that `depotwise app` printed, with its token.", 403
            )
        if in_address and request.url.path == "/":
            response = RedirectResponse("/", 303)
            response.set_cookie(self._cookie, self._token, httponly=True, samesite="lax")
            return response
        return None

    def _is_token(self, text: str | None) -> bool:
        return secrets.compare_digest((text or "").encode(errors="replace"), self._token.encode())
