"""Recorded steps that turn the sheet that a person has into a table that can be modelled."""
