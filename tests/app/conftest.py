"""A server of the page on a free port of this computer, and a real browser to use it."""

import importlib.util
import shutil
import threading

import pytest


@pytest.fixture(scope="module")
def server():
    for library in ("starlette", "uvicorn", "jinja2", "matplotlib"):
        pytest.importorskip(library)
    from statsmodels_freundlich._app.server import Server

    server = Server()
    thread = threading.Thread(target=server.run)
    thread.start()
    yield server
    server.stop()
    thread.join()


@pytest.fixture(scope="module")
def chromium():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None or importlib.util.find_spec("playwright") is None:
        pytest.skip("the tests in a browser need chromium on the PATH, and Playwright")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        yield browser
        browser.close()


@pytest.fixture
def user(server, chromium, tmp_path, quiet):
    """Someone at the start of the page. Any error of its scripts fails the test."""
    from browser_user import LAPTOP, User

    context = chromium.new_context(viewport=LAPTOP)
    user = User(context.new_page(), server.address, tmp_path)
    yield user
    context.close()
    assert user.errors == []
    assert all(address.startswith((server.address, "blob:")) for address in user.requested)
