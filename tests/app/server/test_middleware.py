"""The cookie, the origin check and the choice to save, for each way of reaching the server."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from http.cookies import SimpleCookie

import pytest
import streamlit as st
from starlette.datastructures import Headers
from starlette.responses import Response, StreamingResponse
from streamlit import config

from stackcp.app.server.middleware import KEY_HEADER, SAVES_HEADER, VisitorMiddleware
from stackcp.app.server.options import ServerOptions

LOCAL = {"host": "127.0.0.1:8501", "origin": "http://127.0.0.1:8501"}
NGINX = {"host": "stats.example", "origin": "https://stats.example"}  # it passes on Host alone
PLAIN = {"host": "stats.example", "origin": "http://stats.example"}


@pytest.fixture(autouse=True)
def options(monkeypatch):
    chosen = {"server.address": "127.0.0.1", "server.port": 8501, "server.allowedHosts": []}
    usual = config.get_option
    for module in (config, st):
        monkeypatch.setattr(module, "get_option", lambda key: chosen.get(key, usual(key)))
    return chosen


def request(headers, app, autosave=None, **scope):
    sent = []

    async def send(message):
        sent.append(message)

    scope["headers"] = [(name.encode(), value.encode()) for name, value in headers.items()]
    middleware = VisitorMiddleware(app, ServerOptions(autosave=autosave))
    with ThreadPoolExecutor() as thread:  # Playwright keeps an event loop running in this one
        thread.submit(asyncio.run, middleware(scope, None, send)).result()
    return sent


def cookie(headers, media_type="text/html"):
    sent = request(headers, Response(media_type=media_type), type="http", method="GET")
    return SimpleCookie(Headers(raw=sent[0]["headers"]).get("set-cookie", "")).get("stackcp_8501")


async def echo(scope, receive, send):
    await send({"type": "passed on", "headers": Headers(scope=scope)})


def socket(headers, autosave=None):
    """Whether it reaches Streamlit, and whether its work would go to disk."""
    (seen,) = request(headers, echo, autosave, type="websocket", scheme="ws")
    accepted = seen["type"] == "passed on"
    return accepted, accepted and seen["headers"][SAVES_HEADER] == "yes"


def upload(headers, method="PUT"):
    return request(headers, Response(status_code=204), type="http", method=method)[0]["status"]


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
        ({"host": "stats.example:8443", "origin": "https://stats.example:8443"}, True, False),
        ({**NGINX, "host": "Stats.example:443"}, True, False),
        ({"host": "127.0.0.1:8501"}, True, True),
    ],
)
def test_who_is_let_in_and_whose_work_is_saved(headers, accepted, saved):
    assert socket(headers) == (accepted, saved)


@pytest.mark.parametrize(
    "headers",
    [
        {**LOCAL, "origin": "http://127.0.0.1:8502"},
        {**LOCAL, "origin": "http://127.0.0.1"},
        {**LOCAL, "origin": "http://localhost:8501"},
        {**LOCAL, "origin": "null"},
        {**NGINX, "origin": "https://other.example"},
        {**NGINX, "origin": "https://stats.example:8443"},
        {**NGINX, "origin": "http://localhost:3000", "x-forwarded-proto": "https"},
        {**PLAIN, "x-forwarded-proto": "https"},
    ],
)
@pytest.mark.parametrize("allowed", [[], ["127.0.0.1", "localhost", "stats.example"]])
def test_a_page_from_another_origin_can_neither_connect_nor_upload(options, headers, allowed):
    options["server.allowedHosts"] = allowed
    assert socket(headers) == (False, False)
    assert upload(headers) == upload(headers, "DELETE") == 403
    assert upload(LOCAL) == upload(NGINX) == 204


def test_the_operator_has_the_last_word(options, caplog):
    options["server.address"] = "0.0.0.0"
    assert socket(PLAIN) == socket(LOCAL) == (True, False)
    options.update({"server.address": "127.0.0.1", "server.allowedHosts": ["other.example"]})
    assert socket(NGINX) == (False, False)
    assert "--allow-host" in caplog.text
    options["server.allowedHosts"] = []
    assert socket(NGINX, autosave=True) == (True, True)
    assert socket(LOCAL, autosave=False) == (True, False)
    options["server.corsAllowedOrigins"] = [NGINX["origin"]]
    assert socket({**LOCAL, "origin": NGINX["origin"]}) == (True, False)


@pytest.mark.parametrize(("offered", "key"), [(", stackcp-key.ab12", "ab12"), ("", "")])
def test_the_key_is_taken_from_the_subprotocols_alone(offered, key):
    headers = {**LOCAL, KEY_HEADER: "mine", "sec-websocket-protocol": f"streamlit, xsrf{offered}"}
    (seen,) = request(headers, echo, type="websocket")
    assert seen["headers"][KEY_HEADER] == key
    assert seen["headers"]["sec-websocket-protocol"] == "streamlit, xsrf"


def test_the_key_script_joins_the_page_but_no_download():
    def get(**headers):
        reply = StreamingResponse([b"<head></he", b"ad>"], headers=headers, media_type="text/html")
        start, *rest = request(
            LOCAL, reply, type="http", method="GET", asgi={"spec_version": "2.4"}
        )
        return Headers(raw=start["headers"]), b"".join(part["body"] for part in rest)

    headers, page = get()
    assert b"localStorage" in page
    assert int(headers["content-length"]) == len(page)
    assert get(**{"content-disposition": "attachment"})[1] == b"<head></head>"


def test_a_page_that_the_browser_has_cached_is_sent_again():
    cached = {"accept": "text/html", "if-none-match": "1", "accept-encoding": "gzip"}
    (seen,) = request(cached, echo, type="http", method="GET")
    assert list(seen["headers"]) == ["accept"]
