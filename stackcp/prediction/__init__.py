"""Answers for new rows, from a model that is fitted on all labelled rows."""
