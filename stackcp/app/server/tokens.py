"""The secrets that tell visitors apart."""

import hmac
import re
import secrets
from typing import TypeGuard

_THIS_START = secrets.token_urlsafe(6)


def lasting() -> str:
    """For a cookie. It begins with a mark of this start of the server."""
    return _THIS_START + secrets.token_urlsafe(24)


def passing() -> str:
    """For a client without cookies, which cannot come back."""
    return f"~{secrets.token_urlsafe(24)}"


def with_key(cookie: str, key: str) -> str:
    """The token of a browser that has both. It keeps the cookie's mark of the server's start."""
    digest = hmac.new(key.encode(), cookie.encode(), "sha256").hexdigest()
    return cookie[: len(_THIS_START)] + digest[: len(cookie) - len(_THIS_START)]


def is_lasting(token: str | None) -> TypeGuard[str]:
    return token is not None and re.fullmatch(r"[A-Za-z0-9_-]{40}", token) is not None


def predates_restart(token: str) -> bool:
    return is_lasting(token) and not token.startswith(_THIS_START)
