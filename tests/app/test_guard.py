"""Only the page itself can use the server."""

import http.client
import json
import time
from urllib.parse import urlsplit

import pytest

from statsmodels_freundlich._reading.formats.grids import MAX_BYTES

TUBES = b"Ci (mg/L),Ce (mg/L),Mass (g),V (mL)\n1,0.3,5,25\n3,1.1,5,25\n10,4.4,5,25\n"


@pytest.fixture
def ask(server):
    address = urlsplit(server.address)

    def request(path="", body=None, **headers):
        connection = http.client.HTTPConnection(address.hostname, address.port, timeout=60)
        whole_path = path if path.startswith("/") else address.path + path
        headers = {name.replace("_", "-"): text for name, text in headers.items()}
        connection.request("GET" if body is None else "POST", whole_path, body, headers)
        with connection.getresponse() as response:
            response.text = response.read().decode()
        connection.close()
        return response

    return request


@pytest.fixture
def tab(ask):
    return json.loads(ask("tabs", b"{}").text)["tab"]


def test_it_listens_on_the_loopback_address_only(server):
    assert server.socket.getsockname()[0] == "127.0.0.1"


def test_the_page_may_load_nothing_from_elsewhere(ask):
    response = ask()
    assert response.status == 200
    assert "default-src 'none'" in response.getheader("Content-Security-Policy")
    assert response.getheader("Access-Control-Allow-Origin") is None


@pytest.mark.parametrize("path", ["/", "/static/page.js", "/wrong-token/", "/%C3%A9/", "//"])
def test_the_token_is_needed(ask, server, path):
    response = ask(path)
    assert response.status == 403
    assert urlsplit(server.address).path not in response.text


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_another_site_is_refused_even_with_the_token(ask, headers):
    assert ask(**headers).status == 403
    assert ask("tabs", b"{}", **headers).status == 403


def test_no_websocket_is_opened(ask):
    handshake = {
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec_WebSocket_Version": "13",
        "Sec_WebSocket_Key": "dGhlIHNhbXBsZSBub25jZQ==",
    }
    assert ask(Origin="http://other.example", **handshake).status == 403
    assert ask(**handshake).status != 101


@pytest.mark.parametrize("path", ["static/../routes.py", "static/..%2Froutes.py", "static/.."])
def test_only_the_pages_own_files_are_served(ask, path):
    assert ask(path).status == 404


def test_the_name_of_an_upload_is_no_path(ask, tab, tmp_path):
    (tmp_path / "private.csv").write_text("secret,cells\n1,2")
    assert ask(f"tabs/{tab}/file?name={tmp_path}/private.csv", TUBES).status == 200
    cells = ask(f"tabs/{tab}/sheet?first=0&count=9&column=0").text
    assert "Mass (g)" in cells
    assert "secret" not in cells


def test_an_upload_past_the_limit_is_refused_before_it_is_sent(ask, tab):
    response = ask(f"tabs/{tab}/file?name=large.csv", b"", Content_Length=str(MAX_BYTES + 1))
    assert response.status == 422
    assert "which is the limit" in response.text


def test_a_closed_tab_is_forgotten_with_its_file(ask, tab, server, monkeypatch):
    monkeypatch.setattr("statsmodels_freundlich._app.tabs.SECONDS_KEPT_AFTER_CLOSING", 0)
    ask(f"tabs/{tab}/file?name=tubes.csv", TUBES)
    assert tab in server.tabs.by_name
    ask(f"tabs/{tab}/close", b"")
    for _ in range(1000):
        if tab in server.tabs.by_name:
            time.sleep(0.01)
    assert tab not in server.tabs.by_name


def test_a_click_on_an_earlier_state_changes_nothing(ask, tab):
    version = json.loads(ask(f"tabs/{tab}/file?name=tubes.csv", TUBES).text)["version"]
    for row in (2, 3):
        ask(f"tabs/{tab}/actions/exclude", json.dumps({"rows": row, "version": version}).encode())
    recipe = ask(f"tabs/{tab}/downloads/recipe").text
    assert "row = 2" in recipe
    assert "row = 3" not in recipe


@pytest.mark.parametrize(
    ("action", "fields"),
    [
        ("nothing", {}),
        ("role", {"role": "range", "column": "A"}),
        ("role", {"role": "ce", "column": "ZZ"}),
        ("view", {"sheet": 3}),
        ("exclude", {"rows": "1-999999999"}),
        ("exclude", {"rows": "2", "table": -1}),
        ("quantity", {"role": "ce", "source": "=9^9^9^9"}),
        ("range", {"range": "nowhere"}),
        ("settings", {"gamma_e": "much"}),
        ("answer", {"question": 99, "option": 0}),
    ],
)
def test_a_bad_request_gets_a_message(ask, tab, action, fields):
    version = json.loads(ask(f"tabs/{tab}/file?name=tubes.csv", TUBES).text)["version"]
    body = json.dumps({**fields, "version": version}).encode()
    assert ask(f"tabs/{tab}/actions/{action}", body).status == 422
