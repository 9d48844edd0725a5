"""From settings to results: what the dashboard and the command line both call."""
