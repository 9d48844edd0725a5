"""The story as a PowerPoint file, with native charts and tables, and speaker notes."""

from stackcp.reporting.pptx.layout import render_deck

__all__ = ["render_deck"]
