"""Numbers, labels and forecasts."""
