"""Start the app on this machine's loopback address."""

import errno
import secrets
import socket
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

import uvicorn

from ...config.errors import InputError
from ...config.files import unwritable
from ...config.messages import log
from .guard import Guard
from .routes import application
from .studies import Studies

_LOOPBACK = "127.0.0.1"


def serve(folder: Path, *, port: int = 0, browser: bool = True) -> None:
    """Serve the studies in a folder until Ctrl-C. Port 0 is any free one."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise unwritable(folder, error) from error
    studies, token = Studies(folder), secrets.token_urlsafe(32)
    with _listen(port) as listener:
        port = listener.getsockname()[1]
        address = f"http://{_LOOPBACK}:{port}/?token={token}"
        log.info(f"The studies are in {studies.root}. Ctrl-C ends the app. Its address is:")
        print(address, flush=True)
        if browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        config = uvicorn.Config(
            Guard(application(studies), token, port),
            log_level="error",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=1,
        )
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])
    studies.close()


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server((_LOOPBACK, port))
    except (OSError, OverflowError) as error:
        is_taken = getattr(error, "errno", None) == errno.EADDRINUSE
        raise InputError(
            f"Port {port} {'is in use' if is_taken else 'cannot be used'}.\n"
            "Give another with --port, or leave that out to take any free one."
        ) from None
