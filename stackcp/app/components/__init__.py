"""Widgets that many pages share."""
