"""What happens to a request before Streamlit sees it: the cookie, and who counts as local."""

import ipaddress
import logging
import os
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import cookie_parser
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from streamlit import config

from stackcp.app.server import tokens
from stackcp.app.state import autosave

# Tells the pages that this visitor's work goes to disk. A client's own copy is removed.
SAVES_HEADER = "x-stackcp-saves"
_FORWARDED = ("forwarded", "x-forwarded-for", "x-forwarded-host", "x-forwarded-proto")


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.rstrip(".").rpartition(".")[2].lower() == "localhost"


def loopback_names(address: str) -> list[str]:
    return list(dict.fromkeys([address, "localhost", "*.localhost", "127.0.0.1", "::1"]))


def cookie_name() -> str:
    """Servers on one host share their cookies, so each names its own."""
    return f"stackcp_{config.get_option('server.port')}"


def _host(headers: Headers) -> tuple[str, int]:
    try:
        parts = urlsplit(f"//{headers.get('host', '')}")
        return parts.hostname or "", parts.port or 80
    except ValueError:
        return "", 0


def _is_encrypted(scope: Scope) -> bool:
    return scope.get("scheme") in ("https", "wss")


def _through_proxy(scope: Scope, headers: Headers) -> bool:
    """A page can forge neither sign on a WebSocket, so DNS rebinding cannot either."""
    unwrapped = headers.get("origin", "").startswith("https://") and not _is_encrypted(scope)
    return unwrapped or any(name in headers for name in _FORWARDED)


def _over_https(scope: Scope, headers: Headers) -> bool:
    if _is_encrypted(scope):
        return True
    if "x-forwarded-proto" in headers:
        return headers["x-forwarded-proto"].partition(",")[0].strip() == "https"
    # For a proxy that does not say: browsers send Sec-Fetch-* to HTTPS and to loopback alone.
    return "sec-fetch-site" in headers and not is_loopback(_host(headers)[0])


def _saves(scope: Scope, headers: Headers) -> bool:
    if choice := os.environ.get(autosave.SWITCH):
        return choice == "on"
    # A proxy also arrives on loopback, with no flag to say so: only the request can tell.
    name, port = _host(headers)
    return (
        is_loopback(config.get_option("server.address") or "")
        and is_loopback(name)
        and port == config.get_option("server.port")
        and "authorization" not in headers
        and not _through_proxy(scope, headers)
    )


def _cookie(scope: Scope, headers: Headers) -> str:
    """Renews the token that the browser has. Only a browser without one gets a new one."""
    token = cookie_parser(headers.get("cookie", "")).get(cookie_name())
    parts = [
        f"{cookie_name()}={token if tokens.is_lasting(token) else tokens.lasting()}",
        f"Path=/{config.get_option('server.baseUrlPath').strip('/')}",
        "HttpOnly",
        # With Strict, a link from another site would arrive without the cookie, and replace it.
        "SameSite=Lax",
    ]
    parts += ["Secure"] if _over_https(scope, headers) else []
    parts += [f"Max-Age={autosave.KEPT_FOR}"] if _saves(scope, headers) else []
    return "; ".join(parts)


def _check_host(scope: Scope, headers: MutableHeaders) -> None:
    """On loopback, Streamlit is to refuse other names, unless a proxy vouches for them."""
    address = config.get_option("server.address") or ""
    if not is_loopback(address):
        return
    # Not in config.toml, where it would also bind `streamlit run --server.address 0.0.0.0`.
    if not config.get_option("server.allowedHosts"):
        config.set_option("server.allowedHosts", loopback_names(address))
    name = _host(headers)[0]
    # A list that the operator wrote is the last word.
    if is_loopback(name) or config.get_option("server.allowedHosts") != loopback_names(address):
        return
    same_origin = headers.get("origin", "").partition("://")[2] == headers.get("host")
    if same_origin and _through_proxy(scope, headers):
        headers["host"], headers["origin"] = "localhost", "http://localhost"
    else:
        logging.warning("Refused the host name %r. If it is yours, add it with --allow-host.", name)


class VisitorMiddleware:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_cookie(message: Message) -> None:
            if message["type"] == "http.response.start" and message["status"] in (200, 304):
                reply, request = MutableHeaders(scope=message), Headers(scope=scope)
                # A 304 has no type of its own.
                if "text/html" in reply.get("content-type", request.get("accept", "")):
                    reply.append("set-cookie", _cookie(scope, request))
            await send(message)

        if scope["type"] == "websocket":
            headers = MutableHeaders(scope=scope)
            headers[SAVES_HEADER] = "yes" if _saves(scope, headers) else "no"
            _check_host(scope, headers)
        await self._app(scope, receive, send_with_cookie if scope.get("method") == "GET" else send)
