"""A table in time order, tested by a backtest."""
