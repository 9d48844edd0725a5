"""Forecasts of a number: smoothers, the stack that corrects them, limits and totals."""
