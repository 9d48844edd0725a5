"""The Look closer page."""
