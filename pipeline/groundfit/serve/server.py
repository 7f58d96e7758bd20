"""Starts the page on the loopback address, and ends it without leaving anything behind."""

import logging
import secrets
import signal
import sys
import threading
import webbrowser
from collections.abc import Callable
from pathlib import Path

from waitress import create_server

from groundfit.errors import InputError
from groundfit.project.folder import Project
from groundfit.serve.app import create_app
from groundfit.serve.guard import HOST
from groundfit.serve.uploads import Uploads, greatest_size, waiting_folder

_THREADS = 8
"""A run keeps one busy for as long as it lasts."""


def serve(directory: Path, port: int, open_browser: bool, announce: Callable[[str], None]) -> None:
    """Serve a project's page until Ctrl-C. `announce` is given the address, which holds the key."""
    if directory.is_dir() and not any(directory.iterdir()):
        for name in ("raw_data", "configs"):
            (directory / name).mkdir()
    project, key = Project(directory.resolve()), secrets.token_urlsafe(24)
    with waiting_folder() as waiting:
        uploads = Uploads(waiting, greatest_size(project))
        app = create_app(project.root, uploads, key)
        try:
            # waitress refuses a longer body by its stated length, before it is sent.
            longest = uploads.limit + 1
            server = create_server(
                app, host=HOST, port=port, threads=_THREADS, max_request_body_size=longest
            )
        except OSError as error:
            raise InputError(
                f"the page cannot use port {port}: {error.strerror or error}.",
                "Choose another with --port, or leave --port out to take a free one.",
            ) from None
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        # Closing the terminal sends SIGHUP, or on Windows SIGBREAK.
        for name in {"SIGTERM", "SIGHUP", "SIGBREAK"} & vars(signal).keys():
            signal.signal(getattr(signal, name), lambda *_: sys.exit(0))
        address = f"http://{HOST}:{server.effective_port}/?key={key}"
        announce(address)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        server.run()
