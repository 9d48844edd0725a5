"""The teaching notebook that version 0.1 handed out imports this name from here."""

from stackcp.conformal.baselines import split_limits

__all__ = ["split_limits"]
