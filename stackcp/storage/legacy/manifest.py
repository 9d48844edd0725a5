"""What older manifests leave unsaid."""

from typing import Any

from stackcp.diagnostics.runs import first_name
from stackcp.evaluation.settings import Settings

UNKNOWN_VERSIONS = {"stackcp": "0.1.0"}  # the only one that autosaved without naming itself


def upgraded_manifest(manifest: dict[str, Any]) -> dict[str, Any]:
    """Formats 1 and 2 hold one run, and no member stands for another."""
    return {"other_runs": [], "same_as": {}, **manifest}


def upgraded_run(
    about: dict[str, Any], settings: Settings, manifest: dict[str, Any]
) -> dict[str, Any]:
    """Formats 1 and 2 do not name their run, and 0.1.0 states versions only for a whole file."""
    run = {"number": 1, "name": first_name(settings), "seconds": None, "waited": None}
    return {"run": run, "fitted_with": manifest.get("written_with", UNKNOWN_VERSIONS), **about}
