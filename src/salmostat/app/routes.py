"""The page's routes. The reading libraries take a second to import, so the page's frame is served without them."""

import json
import mimetypes
import traceback
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from salmostat.app import uploads
from salmostat.app.project import Project
from salmostat.app.rendering import TEMPLATES, render
from salmostat.core.problems import SalmostatError, disk_fault
from salmostat.project.hashes import is_litter
from salmostat.project.paths import PACKAGE, RESULTS, is_within
from salmostat.report.draw.fonts import font_files
from salmostat.schema.inputs.limits import MAX_FILE_BYTES

_MOST_FIELD_BYTES = 1_000_000
_ASSETS = {
    "report.css": (PACKAGE / "report/formats/templates/page.css", "text/css"),
    "app.css": (TEMPLATES / "app.css", "text/css"),
    "app.js": (TEMPLATES / "app.js", "text/javascript"),
    **{f"font-{weight}.otf": (file, "font/otf") for weight, file in font_files().items()},
}
# A report may come from someone else's project, so it is sandboxed and cannot make requests.
_REPORT_POLICY = (
    "sandbox allow-scripts allow-downloads; default-src 'none'; script-src 'unsafe-inline'; "
    "style-src 'unsafe-inline'; img-src data:; font-src data:; form-action 'none'; base-uri 'none'"
)
_STALE = "The project was changed elsewhere, so your change was not made. Here it is as it now stands."
_BUSY = "error: A run is under way. Wait for it to end, or stop it."


class StaleError(SalmostatError):
    """The project is not as the page last saw it."""


def application(project: Project) -> Starlette:
    app = Starlette(
        routes=[
            Route("/", frame),
            Route("/assets/{name}", asset),
            Route("/view", view),
            Route("/pulse", pulse),
            Route("/upload", upload, methods=["PUT"]),
            Route("/do/{action}", act, methods=["POST"]),
            Route("/results/{path:path}", result),
        ]
    )
    app.state.project = project
    return app


def warm_up(project: Project) -> None:
    """Import the reader and read the project while the browser is starting."""
    with project.lock, suppress(SalmostatError, OSError):
        from salmostat.app.screens.screen import screen

        screen(project, {})


def frame(request: Request) -> Response:
    return HTMLResponse(render("frame.html", folder=request.app.state.project.root))


def asset(request: Request) -> Response:
    if request.path_params["name"] not in _ASSETS:
        return PlainTextResponse("There is no such file.", 404)
    file, kind = _ASSETS[request.path_params["name"]]
    return FileResponse(file, media_type=kind)


def pulse(request: Request) -> Response:
    return JSONResponse({"pulse": request.app.state.project.pulse()})


def view(request: Request) -> Response:
    return _answer(request, lambda project: _screen(project, dict(request.query_params)))


async def act(request: Request) -> Response:
    body = b""
    async for chunk in request.stream():
        if len(body := body + chunk) > _MOST_FIELD_BYTES:
            return JSONResponse({"refused": ["Too much was sent."]}, 413)
    return await run_in_threadpool(_answer, request, lambda project: _act(project, request, body))


async def upload(request: Request) -> Response:
    project: Project = request.app.state.project
    try:
        name = uploads.safe_name(request.query_params.get("name", ""))
        if int(request.headers.get("content-length", 0)) > MAX_FILE_BYTES:
            raise uploads.TooLargeError(name)
        partial = await uploads.receive(project.root, name, request.stream())
    except ClientDisconnect:
        return Response(status_code=400)
    except (SalmostatError, OSError) as error:
        return _refusal(error)

    def take_in(project: Project) -> dict[str, Any]:
        from salmostat.app import files

        if project.running:
            raise SalmostatError(_BUSY)
        sheets, told = files.take_in(project, partial, name, request.query_params.get("if_taken", ""))
        return {"sheets": sheets, "told": told, "version": project.version()}

    try:
        return await run_in_threadpool(_answer, request, take_in)
    finally:
        partial.unlink(missing_ok=True)


def result(request: Request) -> Response:
    """The report, to be read in the browser; any other result, as a download; or the list of a folder."""
    root, name = request.app.state.project.root, request.path_params["path"]
    path: Path = root / RESULTS / name
    with suppress(OSError, ValueError, RuntimeError):
        if is_within(root, RESULTS) and is_within(root / RESULTS, name) and not is_litter(path):
            if path.is_dir() and name.endswith("/"):
                names = sorted(one.name + "/" * one.is_dir() for one in path.iterdir() if not is_litter(one))
                return HTMLResponse(render("folder.html", name=name, names=names, up="../" * (name.count("/") + 1)))
            if path.is_file():
                filename = None if path.suffix == ".html" else path.name
                kind = "text/html" if filename is None else mimetypes.guess_type(path.name)[0]
                headers = {"content-security-policy": _REPORT_POLICY}
                return FileResponse(path, headers=headers, filename=filename, media_type=kind)
    return PlainTextResponse("The project's results have no such file.", 404)


def _answer(request: Request, work: Callable[[Project], dict[str, Any]]) -> Response:
    project: Project = request.app.state.project
    with project.lock:
        try:
            return JSONResponse(work(project))
        except (SalmostatError, OSError) as error:
            return _refusal(error)
        except Exception:
            traceback.print_exc()
            told = (
                "This is a bug in salmostat. The window that it was started from shows the details; please report them."
            )
            return JSONResponse({"refused": [told]}, 500)


def _refusal(error: Exception) -> Response:
    kinds = {uploads.TooLargeError: 413, uploads.NameTakenError: 409, StaleError: 409}
    text = disk_fault(error) if isinstance(error, OSError) else str(error)
    lines = [line.removeprefix("error: ") for line in text.splitlines()]
    return JSONResponse({"refused": lines}, kinds.get(type(error), 400))


def _screen(project: Project, place: dict[str, str]) -> dict[str, Any]:
    from salmostat.app.screens.screen import screen

    state = {"version": project.version(), "pulse": project.pulse()}  # taken first, so that no later change is missed
    return state | {"html": screen(project, place)}


def _act(project: Project, request: Request, body: bytes) -> dict[str, Any]:
    from salmostat.app.actions import ACTIONS, Outcome

    name, given, outcome = request.path_params["action"], _fields(body), Outcome()
    if name == "stop":
        project.stop()
    elif name not in ACTIONS:
        raise SalmostatError("error: The page has no such action.")
    elif project.running:
        raise SalmostatError(_BUSY)
    elif given["version"] != project.version():
        raise StaleError(_STALE)
    else:
        outcome = ACTIONS[name](project, given) or outcome
    return _screen(project, outcome.go or dict(request.query_params)) | {"told": outcome.told, "go": outcome.go}


def _fields(body: bytes) -> defaultdict[str, str]:
    with suppress(ValueError, RecursionError):
        given = json.loads(body)
        if isinstance(given, dict) and all(isinstance(value, str) for value in given.values()):
            "".join(given.values()).encode()  # half of a surrogate pair could not be stored
            return defaultdict(str, given)
    raise SalmostatError("error: The request is not one that the page sends.")
