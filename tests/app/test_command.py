"""The command ``freundlich app``."""

import json
import re
import signal
import socket
import subprocess
import sys
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest

pytest.importorskip("starlette")

CASE = Path(__file__).parent / "cases" / "fresh-and-dry.csv"


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl+C cannot be sent to one process")
def test_it_prints_its_address_opens_the_file_by_the_recipe_and_stops(run, tmp_path):
    assert run("fit --mass '7 g' --out lab.toml", CASE)[0] == 0
    command = [sys.executable, "-m", "statsmodels_freundlich", "app", "--no-browser"]
    with subprocess.Popen(
        [*command, CASE, "--recipe", "lab.toml"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as program:
        try:
            address = program.stdout.readline().strip()
            assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[\w-]{32}/", address)
            with build_opener(ProxyHandler({})).open(f"{address}tabs", b"{}") as response:
                parts = json.load(response)["parts"]
            program.send_signal(signal.SIGINT)
            errors = program.communicate(timeout=60)[1]
        finally:
            program.kill()
    assert "mass = 7 g" in parts["tools"]
    assert CASE.name in parts["bar"]
    assert str(CASE.parent) not in json.dumps(parts)
    assert (program.returncode, "Traceback" in errors) == (0, False)


def test_a_port_that_is_taken(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, _, errors = run(f"app --no-browser --port {taken.getsockname()[1]}")
    assert status == 1
    assert "Leave out --port" in errors


@pytest.mark.parametrize(
    ("flags", "remedy"),
    [("--recipe lab.toml", "Give the FILE"), ("none.csv", "Check the path"), ("--port x", "8000")],
)
def test_mistakes(run, flags, remedy):
    status, _, errors = run(f"app --no-browser {flags}")
    assert status != 0
    assert remedy in errors


def test_without_the_extra(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    status, _, errors = run("app --no-browser")
    assert status == 1
    assert "[app]" in errors
