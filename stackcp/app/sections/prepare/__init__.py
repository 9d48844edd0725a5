"""Prepare, on the Data page."""
