"""The secrets that tell visitors apart."""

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


def is_lasting(token: str | None) -> TypeGuard[str]:
    return token is not None and re.fullmatch(r"[A-Za-z0-9_-]{40}", token) is not None


def predates_restart(token: str) -> bool:
    return is_lasting(token) and not token.startswith(_THIS_START)
