"""The addresses of the app. Each call of the page is a method of a `Workspace`."""

import json
import logging
from collections.abc import Awaitable, Callable
from importlib.resources import files
from pathlib import Path
from typing import Any

from pydantic import ValidationError, validate_call
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Route

from ...config.errors import DepotwiseError, InputError
from ...config.files import unwritable
from ...config.messages import listening
from ...config.scratch import scratch_folder
from .studies import SCENARIO, Studies, check_name

MOST_UPLOAD_BYTES = 2_000_000_000
_MOST_CALL_BYTES = 1_000_000
_READS = ("pulse", "settings", "inputs", "answer", "map", "comparison")
_CHANGES = (
    *("change", "set_role", "place", "agree", "solve", "stop"),
    *("what_if", "start_from", "undo", "keep", "forget"),
)
_PAGE = Path(str(files(__package__) / "page"))
#: Windows' registry may give a script another type, which browsers then refuse to run.
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
#: The report runs its own scripts, but under no origin, so that it cannot call the app.
_SANDBOX = {"Content-Security-Policy": "sandbox allow-scripts allow-modals; frame-ancestors 'none'"}

Endpoint = Callable[[Request], Awaitable[Response]]


def application(studies: Studies) -> Starlette:
    async def listing(request: Request) -> Response:
        if request.method == "POST":
            return await _called(studies.create, await _arguments(request))
        return await _called(studies.listing, {})

    async def call(request: Request) -> Response:
        name, is_change = request.path_params["name"], request.method == "POST"
        if name not in (_CHANGES if is_change else _READS):
            raise HTTPException(404, "The app has no such call.")
        query = {k: v for k, v in request.query_params.items() if k not in ("study", "token")}
        workspace = await run_in_threadpool(studies.workspace, _study(request))
        with listening(workspace.stages):
            arguments = await _arguments(request) if is_change else query
            return await _called(getattr(workspace, name), arguments)

    async def upload(request: Request) -> Response:
        name = check_name(request.query_params.get("name", ""))
        workspace = await run_in_threadpool(studies.workspace, _study(request))
        try:
            with scratch_folder(workspace.folder.path) as scratch:
                with (scratch / name).open("wb") as file:
                    await _receive(request, file.write, MOST_UPLOAD_BYTES)
                await run_in_threadpool(workspace.add_file, scratch / name)
        except OSError as error:
            raise unwritable(workspace.folder.path / name, error) from error
        return JSONResponse(None)

    async def download(request: Request) -> Response:
        name = check_name(request.query_params.get("name", ""))
        workspace = await run_in_threadpool(studies.workspace, _study(request))
        from .downloads import QGIS_ZIP, qgis_zip

        if name == QGIS_ZIP:
            headers = {"Content-Disposition": f'attachment; filename="{name}"'}
            content = await run_in_threadpool(qgis_zip, workspace.folder)
            return Response(content, media_type="application/zip", headers=headers)
        path = workspace.folder.inside(name if name == SCENARIO else f"out/{name}")
        if not path.is_file():
            raise HTTPException(404, f"{name} has not been written yet.")
        how = "inline" if "view" in request.query_params else "attachment"
        return FileResponse(path, filename=name, content_disposition_type=how, headers=_SANDBOX)

    async def page(request: Request) -> Response:
        name = request.path_params.get("name", "index.html")
        if name not in {path.name for path in _PAGE.iterdir()}:
            raise HTTPException(404, "The app has no such page.")
        return FileResponse(_PAGE / name, media_type=_TYPES.get(Path(name).suffix))

    async def shared(request: Request) -> Response:
        from .shared import shared_file

        name = request.path_params["name"]
        if (text := shared_file(name)) is None:
            raise HTTPException(404, "The app has no such page.")
        return Response(text, media_type=_TYPES[Path(name).suffix])

    routes = [
        Route("/", _explained(page)),
        Route("/page/{name}", _explained(page)),
        Route("/shared/{name}", _explained(shared)),
        Route("/api/studies", _explained(listing), methods=["GET", "POST"]),
        Route("/api/file", _explained(upload), methods=["PUT"]),
        Route("/api/file", _explained(download)),
        Route("/api/{name}", _explained(call), methods=["GET", "POST"]),
    ]
    return Starlette(routes=routes)


def _study(request: Request) -> str:
    return request.query_params.get("study", ".")


async def _called(function: Callable[..., Any], arguments: dict[str, Any]) -> Response:
    def work() -> Response:
        return JSONResponse(validate_call(function)(**arguments))

    return await run_in_threadpool(work)


async def _arguments(request: Request) -> dict[str, Any]:
    body = bytearray()
    await _receive(request, body.extend, _MOST_CALL_BYTES)
    try:
        return dict(json.loads(body or "{}"))
    except (TypeError, ValueError, RecursionError):
        raise HTTPException(400, "The request is no JSON object.") from None


async def _receive(request: Request, write: Callable[[bytes], object], most: int) -> None:
    refusal = HTTPException(
        413, f"The app takes at most {most // 10**6:,} MB at once. Copy the file into the folder."
    )
    if int(request.headers.get("content-length", 0)) > most:
        raise refusal
    async for chunk in request.stream():
        if (most := most - len(chunk)) < 0:
            raise refusal
        write(chunk)


def _explained(endpoint: Endpoint) -> Endpoint:
    """Answer every failure with words that the page can show."""

    async def explaining(request: Request) -> Response:
        try:
            return await endpoint(request)
        except HTTPException as error:
            return JSONResponse({"text": error.detail}, error.status_code)
        except DepotwiseError as error:
            from .questions import question

            key = error.key if isinstance(error, InputError) else None
            return JSONResponse(question(str(error), key), 400)
        except ValidationError as error:
            return JSONResponse({"text": f"The request is not understood: {error}"}, 400)
        except Exception as error:
            logging.getLogger(__name__).exception("%s failed.", request.url.path)
            text = f"depotwise failed: {error!r}. The terminal has the details."
            return JSONResponse({"text": text}, 500)

    return explaining
