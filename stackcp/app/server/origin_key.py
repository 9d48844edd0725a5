"""The half of a visitor's identity that only the dashboard's own origin can read.

Browsers send a cookie to every port of its host, so any other server there can learn or replace
it. Local storage belongs to one origin, port included. The page keeps a random key there and
presents it as a WebSocket subprotocol, the one header that a script can set on a WebSocket.
"""

import re

from starlette.datastructures import MutableHeaders

_PREFIX = "stackcp-key."
_PROTOCOLS = "sec-websocket-protocol"

# A browser that refuses local storage is known by its cookie alone.
_SCRIPT = b"""<script>try {
  const key = localStorage.stackcpKey ??= Array.from(
    crypto.getRandomValues(new Uint8Array(24)), (byte) => byte.toString(16).padStart(2, "0")
  ).join("");
  window.WebSocket = class extends WebSocket {
    constructor(url, protocols = []) {
      const own = new URL(url, location).host === location.host;
      super(url, own ? [protocols, "%s" + key].flat() : protocols);
    }
  };
} catch {}</script>""" % _PREFIX.encode()


def add_script(page: bytes) -> bytes:
    """Last in the head, which is before Streamlit's own scripts run, since they are modules."""
    return page.replace(b"</head>", _SCRIPT + b"</head>", 1)


def take(headers: MutableHeaders) -> str:
    """The key, or "". It is removed, because Streamlit reads the subprotocols by position."""
    *others, last = (each.strip() for each in headers.get(_PROTOCOLS, "").split(","))
    if not re.fullmatch(rf"{re.escape(_PREFIX)}\w+", last):
        return ""
    headers[_PROTOCOLS] = ", ".join(others)
    return last.removeprefix(_PREFIX)
