"""Honest error bars for predictions from a table, by stacked conformal prediction."""

from stackcp.conformal.linear import conformal_intervals
from stackcp.errors import InputError, StackcpWarning

__version__ = "0.1.0"
__all__ = ["InputError", "StackcpWarning", "conformal_intervals"]
