"""The cookie, the host check and the choice to save, for each way of reaching the server."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from http.cookies import SimpleCookie

import pytest
from starlette.datastructures import Headers
from starlette.responses import Response
from streamlit import config
from streamlit.web.server.starlette.starlette_websocket import _is_origin_allowed

from stackcp.app.server import launch
from stackcp.app.server.middleware import SAVES_HEADER, VisitorMiddleware
from stackcp.app.state import autosave
from stackcp.cli import main

LOCAL = {"host": "127.0.0.1:8501", "origin": "http://127.0.0.1:8501"}
NGINX = {"host": "stats.example", "origin": "https://stats.example"}  # it passes on Host alone
PLAIN = {"host": "stats.example", "origin": "http://stats.example"}


@pytest.fixture(autouse=True)
def options(monkeypatch):
    chosen = {"server.address": "127.0.0.1", "server.port": 8501, "server.allowedHosts": []}
    usual = config.get_option
    monkeypatch.setattr(config, "get_option", lambda key: chosen.get(key, usual(key)))
    monkeypatch.setattr(config, "set_option", chosen.__setitem__)
    return chosen


def through_gate(headers, app, **scope):
    sent = []

    async def send(message):
        sent.append(message)

    scope["headers"] = [(name.encode(), value.encode()) for name, value in headers.items()]
    with ThreadPoolExecutor() as thread:  # Playwright keeps an event loop running in this one
        thread.submit(asyncio.run, VisitorMiddleware(app)(scope, None, send)).result()
    return sent


def cookie(headers, media_type="text/html"):
    sent = through_gate(headers, Response(media_type=media_type), type="http", method="GET")
    return SimpleCookie(Headers(raw=sent[0]["headers"]).get("set-cookie", "")).get("stackcp_8501")


def socket(headers):
    """Whether Streamlit would accept it, and whether its work would go to disk."""

    async def app(scope, receive, send):
        await send(Headers(scope=scope))

    (seen,) = through_gate(headers, app, type="websocket", scheme="ws")
    return _is_origin_allowed(seen["origin"], seen["host"]), seen[SAVES_HEADER] == "yes"


def test_a_page_hands_out_one_cookie_and_then_renews_it(options):
    options["server.baseUrlPath"] = "tools/stackcp/"
    first = cookie(LOCAL)
    assert (first["httponly"], first["path"], first["secure"]) == (True, "/tools/stackcp", "")
    assert cookie({**LOCAL, "cookie": f"stackcp_8501={first.value}"}).value == first.value
    assert cookie(LOCAL).value != first.value
    assert cookie({**LOCAL, "cookie": "stackcp_8501=guessable"}).value != "guessable"
    assert cookie(LOCAL, "text/javascript") is None


@pytest.mark.parametrize(
    ("headers", "secure", "outlives_browser"),
    [
        ({"host": "localhost:8501", "sec-fetch-site": "none"}, False, True),
        ({"host": "stats.example", "sec-fetch-site": "none"}, True, False),
        ({"host": "stats.example", "x-forwarded-proto": "https"}, True, False),
        ({"host": "stats.example"}, False, False),
    ],
)
def test_the_cookie_suits_the_connection(headers, secure, outlives_browser):
    found = cookie(headers)
    assert (bool(found["secure"]), bool(found["max-age"])) == (secure, outlives_browser)


@pytest.mark.parametrize(
    ("headers", "accepted", "saved"),
    [
        (LOCAL, True, True),
        ({"host": "[::1]:8501", "origin": "http://[::1]:8501"}, True, True),
        (NGINX, True, False),
        ({**NGINX, SAVES_HEADER: "yes"}, True, False),
        ({"host": "localhost", "origin": "https://localhost"}, True, False),
        ({**LOCAL, "x-forwarded-for": "127.0.0.1"}, True, False),
        ({**PLAIN, "x-forwarded-proto": "http"}, True, False),
        (PLAIN, False, False),
        ({**NGINX, "origin": "https://other.example"}, False, False),
    ],
)
def test_who_is_let_in_and_whose_work_is_saved(headers, accepted, saved):
    assert socket(headers) == (accepted, saved)


def test_the_operator_has_the_last_word(options, monkeypatch):
    options["server.address"] = "0.0.0.0"
    assert socket(PLAIN) == socket(LOCAL) == (True, False)
    options.update({"server.address": "127.0.0.1", "server.allowedHosts": ["other.example"]})
    monkeypatch.setenv(autosave.SWITCH, "on")
    assert socket(NGINX) == (False, True)


@pytest.mark.parametrize(
    ("words", "switch"),
    [
        ([], None),
        (["--no-autosave"], "off"),
        (["--host", "127.0.0.1"], "off"),
        (["--autosave", "--host", "127.0.0.1"], "on"),
    ],
)
def test_the_flags_reach_the_server(monkeypatch, words, switch):
    environment, flags = {}, []
    monkeypatch.setattr(launch.os, "environ", environment)
    monkeypatch.setattr(launch.cli, "main", lambda given, **_: flags.extend(given))
    assert main([*words, "--allow-host", "stats.example"]) == 0
    assert environment.get(autosave.SWITCH) == switch
    assert {"--server.allowedHosts=localhost", "--server.allowedHosts=stats.example"} < set(flags)


def test_ctrl_c_is_no_failure(monkeypatch, capsys):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(launch.cli, "_main_run", interrupted)
    assert main(["app"]) == 0
    assert capsys.readouterr().err.strip() == ""
