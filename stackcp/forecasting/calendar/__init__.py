"""What a time column's values mean: their spacing, their seasons, and which come next.

A `coding` turns values into amounts: seconds on the local clock, or plain numbers. `ticks` cut the
amounts into periods, and the `grid` numbers those periods that occur. `inference` finds the grid.
"""

from stackcp.forecasting.calendar.calendar import Calendar
from stackcp.forecasting.calendar.coding import check_times
from stackcp.forecasting.calendar.inference import SPACINGS

__all__ = ["SPACINGS", "Calendar", "check_times"]
