"""Starting the local page."""

import os
import secrets
import socket
import threading
import webbrowser
from pathlib import Path

import uvicorn

from salmostat.app.guard import Guard
from salmostat.app.project import Project
from salmostat.app.routes import application, warm_up
from salmostat.core.problems import SalmostatError
from salmostat.project.paths import RELEASE_RECORD

LOOPBACK = "127.0.0.1"


def serve(root: Path, port: int, open_browser: bool) -> None:
    """Serve the page until Ctrl-C. The first line printed holds its address."""
    if root.is_file():
        raise SalmostatError(f"error: {root} is a file. Name a folder for the project, and add the file in the page.")
    if (root / RELEASE_RECORD).is_file():
        raise SalmostatError(f"error: {root} is a release, and is never changed. Open the project that holds it.")
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        why = os.strerror(error.errno or 0)
        raise SalmostatError(f"error: Port {port} cannot be used ({why}). Give another, or leave out --port.") from None
    port, token, project = listener.getsockname()[1], secrets.token_urlsafe(24), Project(root.absolute())
    address = f"http://{LOOPBACK}:{port}/{token}/"
    print(f"The page is at {address}")
    print(
        "Whoever has this address can change the project. Leave this window open; Ctrl-C closes the page.", flush=True
    )
    threading.Thread(target=warm_up, args=(project,), daemon=True).start()
    if open_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    config = uvicorn.Config(
        Guard(application(project), token, port),
        log_level="error",
        lifespan="off",
        ws="none",
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=2,
    )
    try:
        uvicorn.Server(config).run([listener])
    except KeyboardInterrupt:
        print("The page is closed. All changes were saved as they were made.")
    finally:
        project.stop()
