"""The versions that a fit's figures depend on."""

import functools
from importlib import metadata

from stackcp import __version__

_LIBRARIES = ("numpy", "pandas", "scikit-learn", "catboost", "quantile-forest")


@functools.cache
def versions() -> dict[str, str]:
    return {"stackcp": __version__} | {name: metadata.version(name) for name in _LIBRARIES}
