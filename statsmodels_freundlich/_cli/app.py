"""Serve the page, and open it in the browser."""

import argparse
import contextlib
import threading
import warnings
import webbrowser

from .._messages import require
from .._reading.formats.grids import read_bytes
from .._reading.recipe.storing import load_recipe
from ..exceptions import FreundlichWarning, InputError
from .console import tell


def run(options: argparse.Namespace) -> None:
    if options.recipe and not options.file:
        raise InputError("A recipe says how to read a file. Give the FILE too.")
    for library in ("starlette", "uvicorn", "jinja2", "matplotlib"):
        require(library, "app", "The page")
    from .._app.opening import open_work
    from .._app.server import Server

    first = None
    if options.file:
        recipe = load_recipe(options.recipe) if options.recipe else None
        first = open_work(read_bytes(options.file), options.file, recipe)
    server = Server(first, options.port)
    print(server.address, flush=True)
    tell("The page is at this address, on this computer only. Press Ctrl+C here to stop it.")
    if not options.no_browser:
        # Some browsers keep the caller waiting until they are closed.
        threading.Thread(target=webbrowser.open, args=(server.address,), daemon=True).start()
    warnings.simplefilter("ignore", FreundlichWarning)  # the page shows them
    with contextlib.suppress(KeyboardInterrupt):
        server.run()
