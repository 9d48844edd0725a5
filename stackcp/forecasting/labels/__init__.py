"""Forecasts of a label, with sets whose level adapts."""
