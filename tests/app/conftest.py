"""A server of the page on a free port of this computer, and a real browser to use it."""

import importlib.util
import re
import shutil
import threading

import pytest

#: What is left of a screen of 1366 by 768 inside a browser's window.
LAPTOP = {"width": 1366, "height": 660}


class User:
    """What a user does on the page, by the names that they see."""

    def __init__(self, page, address, folder):
        self.page, self.folder = page, folder
        self.errors, self.requested = [], []
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("request", lambda request: self.requested.append(request.url))
        page.goto(address)
        self.wait()

    def wait(self):
        self.page.wait_for_selector('#answer[aria-busy="false"]', state="attached")
        self.page.wait_for_selector('#dialog:not([aria-busy="true"])', state="attached")

    def choose_file(self, path, button="Choose a file"):
        with self.page.expect_file_chooser() as chooser:
            self.page.get_by_role("button", name=button).click()
        chooser.value.set_files(path)
        self.wait()

    def drop(self, text, name):
        script = """([text, name]) => {
            const dragged = new DataTransfer();
            dragged.items.add(new File([text], name));
            return dragged;
        }"""
        dragged = self.page.evaluate_handle(script, [text, name])
        for event in ("dragover", "drop"):
            self.page.dispatch_event("header", event, {"dataTransfer": dragged})
        self.wait()

    def paste(self, text):
        """Press Ctrl+V, with this text on the browser's clipboard."""
        self.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        with self.page.expect_response(re.compile(r"/file\?")):
            self.page.keyboard.press("ControlOrMeta+V")
        self.wait()

    def open_text(self, text, name="tubes.csv"):
        self.choose_file({"name": name, "mimeType": "text/csv", "buffer": text.encode()})

    def press(self, name):
        """Click the button whose name has this text or pattern, in the dialog if one is open."""
        within = self.dialog if self.dialog.count() else self.page
        button = within.get_by_role("button", name=name).first
        opens_dialog = button.get_attribute("data-dialog")
        button.click()
        if opens_dialog:
            self.dialog.wait_for()
        self.wait()

    def set_role(self, letter, role):
        self.press(f"Column {letter}:")
        self.press(role)

    def type(self, label, text):
        self.dialog.get_by_label(label, exact=True).fill(text)

    def choose(self, label, option):
        with self.page.expect_response(re.compile("/(actions|dialogs)/")) as response:
            self.page.get_by_label(label).first.select_option(label=option)
        response.value.finished()
        self.wait()

    def download(self, title):
        if not self.dialog.count():
            self.press("Download")
        with self.page.expect_download() as download:
            self.dialog.get_by_role("button", name=re.compile(f"^{re.escape(title)}")).click()
        path = self.folder / download.value.suggested_filename
        download.value.save_as(path)
        return path

    @property
    def dialog(self):
        return self.page.locator("dialog[open]")

    def text(self, selector):
        return self.page.locator(selector).inner_text()

    def cell(self, letter, row):
        return self.page.locator(f'tr[data-row="{row}"] td[data-letter="{letter}"]')

    def estimate(self, symbol):
        """The number that is displayed for a parameter of the isotherm in view."""
        heading = self.page.locator("th", has_text=re.compile(rf"^{symbol}\b"))
        row = self.page.locator("#estimates tbody tr", has=heading).first
        return float(row.locator("td").first.inner_text())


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
def user(server, chromium, tmp_path, monkeypatch, quiet):
    """Someone at the start of the page. Any error of its scripts fails the test."""
    monkeypatch.chdir(tmp_path)  # where the downloads are, for the lines of Python
    context = chromium.new_context(viewport=LAPTOP)
    user = User(context.new_page(), server.address, tmp_path)
    yield user
    context.close()
    assert user.errors == []
    assert all(address.startswith((server.address, "blob:")) for address in user.requested)
