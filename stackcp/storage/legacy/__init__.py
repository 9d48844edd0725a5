"""The rules that only older files need. Their figures are worked out on opening, by these."""
