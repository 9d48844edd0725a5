"""The slides as HTML, for Present and for the report."""
