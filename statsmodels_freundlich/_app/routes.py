"""The addresses of the page, and what each answers. None of them takes the path of a file."""

import json
import logging
import threading
from collections.abc import Awaitable, Callable
from importlib import resources
from typing import NamedTuple

import numpy as np
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Mount, Route

from .._messages import naming_flags
from .._output.html import STYLE
from .._reading.formats.grids import MAX_BYTES, check_limit
from ..exceptions import FreundlichError, InputError
from .actions import ACTIONS, Fields, load_recipe
from .answer import answer_panel, folded_section
from .dialogs import DIALOGS
from .downloads import download, take_away_dialog
from .examples import EXAMPLES, example_file
from .opening import PASTED, open_work
from .panels import page_state
from .rendering import render
from .sheet import sheet_window, shown_rows
from .tabs import Screen, Tab, Tabs

_MEDIA_TYPES = {"css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
_OUR_FAULT = (
    "That failed through a fault in this program, and your work is unchanged. The terminal "
    "shows the details. Please report them."
)
# Neither matplotlib nor Python's filters of warnings can be used by two threads at once.
_ONE_ANALYSIS_AT_A_TIME = threading.Lock()


class Call(NamedTuple):
    """A request of one tab."""

    tab: Tab
    #: The last part of its address.
    name: str
    query: Fields
    body: bytes


def _go_on(tab: Tab, screen: Screen) -> Response:
    """The tab changes only once its next screen could be drawn, so that a fault loses no work."""
    trial = tab.copy()
    trial.show(screen)
    response = JSONResponse(page_state(trial))
    tab.show(screen)
    return response


def _upload_file(call: Call) -> Response:
    name = call.query.text("name")
    return _go_on(call.tab, Screen.of(open_work(call.body, name, is_saved=name != PASTED)))


def _upload_recipe(call: Call) -> Response:
    if call.tab.screen is None:
        raise InputError("A recipe says how to read a file. Open the file first.")
    return _go_on(call.tab, load_recipe(call.tab.screen, call.body))


def _act(call: Call) -> Response:
    tab, fields = call.tab, _json_fields(call.body)
    if call.name == "undo":
        tab.undo()
    elif call.name == "redo":
        tab.redo()
    elif call.name == "example":
        name, content = example_file(fields.number("soils"))
        return _go_on(tab, Screen.of(open_work(content, name, is_saved=False)))
    elif call.name not in ACTIONS:
        raise InputError(f"There is no action {call.name!r}.")
    # Otherwise the second half of a double click would answer the next question.
    elif call.name in ("view", "settings") or fields.number("version") == tab.shown.version:
        return _go_on(tab, ACTIONS[call.name](tab.shown, fields))
    return JSONResponse(page_state(tab))


def _sheet(call: Call) -> Response:
    first, count, column = map(call.query.number, ("first", "count", "column"))
    return HTMLResponse(sheet_window(call.tab.shown, first, count, first_column=column))


def _line(call: Call) -> Response:
    line = np.searchsorted(shown_rows(call.tab.shown.grid), call.query.number("row"))
    return JSONResponse({"line": int(line)})


def _answer(call: Call) -> Response:
    with _ONE_ANALYSIS_AT_A_TIME:
        screen = call.tab.screen
        if screen is None or screen.version != call.query.number("version"):
            return HTMLResponse("")  # the user has gone on while this request waited
        return HTMLResponse(answer_panel(screen))


def _section(call: Call) -> Response:
    with _ONE_ANALYSIS_AT_A_TIME:
        return HTMLResponse(folded_section(call.tab.shown, call.name))


def _dialog(call: Call) -> Response:
    if call.name not in DIALOGS:
        raise InputError(f"There is no dialog {call.name!r}.")
    return HTMLResponse(DIALOGS[call.name](call.tab.shown, call.query))


def _take_away(call: Call) -> Response:
    with _ONE_ANALYSIS_AT_A_TIME:
        return HTMLResponse(take_away_dialog(call.tab.shown))


def _download(call: Call) -> Response:
    with _ONE_ANALYSIS_AT_A_TIME:
        return Response(
            download(call.tab.shown.work, call.name), media_type="application/octet-stream"
        )


def _json_fields(body: bytes) -> Fields:
    try:
        return Fields(dict(json.loads(body)))
    except (ValueError, TypeError):
        raise InputError("The request could not be read. Reload the page.") from None


async def _body(request: Request) -> bytes:
    """Refused as soon as it is known to be past the reader's limit."""
    check_limit(int(request.headers.get("content-length", 0)), MAX_BYTES, "bytes")
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        check_limit(len(body), MAX_BYTES, "bytes")
    return bytes(body)


def _of_a_tab(handle: Callable[[Call], Response]) -> Callable[[Request], Awaitable[Response]]:
    """Run `handle` in a thread, so that the sheet still scrolls during a long fit."""

    async def endpoint(request: Request) -> Response:
        call = Call(
            tab=request.app.state.tabs.get(request.path_params["tab"]),
            name=request.path_params.get("name", ""),
            query=Fields(request.query_params),
            body=await _body(request),
        )
        try:
            with naming_flags():
                return await run_in_threadpool(handle, call)
        except FreundlichError:
            raise
        except Exception:
            logging.getLogger(__name__).exception("The page could not answer a request.")
            return PlainTextResponse(_OUR_FAULT, status_code=500)

    return endpoint


async def _page(request: Request) -> Response:
    return HTMLResponse(render("page", examples=EXAMPLES))


async def _static(request: Request) -> Response:
    name = request.path_params["name"]
    if name == "sections.css":
        return Response(STYLE, media_type="text/css")
    for file in (resources.files(__package__) / "static").iterdir():
        if file.name == name:
            return Response(file.read_bytes(), media_type=_MEDIA_TYPES[name.rpartition(".")[2]])
    return PlainTextResponse("There is no such file.", status_code=404)


async def _open_tab(request: Request) -> Response:
    tabs: Tabs = request.app.state.tabs
    name = tabs.open(copy_of=_json_fields(await _body(request)).text("copy"))
    return JSONResponse({"tab": name, **await run_in_threadpool(page_state, tabs.get(name))})


async def _close_tab(request: Request) -> Response:
    request.app.state.tabs.close(request.path_params["tab"])
    return Response(status_code=204)


async def _refuse(request: Request, error: Exception) -> Response:
    return PlainTextResponse(str(error), status_code=422)


def make_application(token: str, tabs: Tabs) -> Starlette:
    of_a_tab = [
        Route("/file", _of_a_tab(_upload_file), methods=["POST"]),
        Route("/recipe", _of_a_tab(_upload_recipe), methods=["POST"]),
        Route("/actions/{name}", _of_a_tab(_act), methods=["POST"]),
        Route("/close", _close_tab, methods=["POST"]),
        Route("/sheet", _of_a_tab(_sheet)),
        Route("/line", _of_a_tab(_line)),
        Route("/answer", _of_a_tab(_answer)),
        Route("/sections/{name}", _of_a_tab(_section)),
        Route("/dialogs/take-away", _of_a_tab(_take_away)),
        Route("/dialogs/{name}", _of_a_tab(_dialog)),
        Route("/downloads/{name}", _of_a_tab(_download)),
    ]
    routes = [
        Route(f"/{token}/", _page),
        Route(f"/{token}/static/{{name}}", _static),
        Route(f"/{token}/tabs", _open_tab, methods=["POST"]),
        Mount(f"/{token}/tabs/{{tab}}", routes=of_a_tab),
    ]
    application = Starlette(routes=routes, exception_handlers={FreundlichError: _refuse})
    application.state.tabs = tabs
    return application
