"""One story as plain data, which the dashboard, the report and the deck each draw."""
