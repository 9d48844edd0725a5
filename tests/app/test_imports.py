"""What the product imports, whether at the top of a file, in a function or by a string."""

import ast
import graphlib
import re
import sys
import tomllib
from functools import cache
from importlib import metadata

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.conftest import ROOT

INTERNALS = "stackcp.app.streamlit_internals"
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "app.py", *ROOT.glob("pages/*.py"), *ROOT.glob("stackcp/**/*.py"))
}
APP = [name for name in FILES if name.startswith("stackcp.app.")]
REQUIRED = list(map(Requirement, (ROOT / "requirements.txt").read_text().split()))


@cache
def imports(module):
    """Full dotted names, down to the thing imported."""
    found = set()
    for node in ast.walk(ast.parse(FILES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            found |= {f"{node.module}.{alias.name}" for alias in node.names}
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            found |= set(re.findall(r"\A(?:stackcp|streamlit)(?:\.\w+)+\Z", node.value))
        elif isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "st":
            found.add(f"streamlit.{node.attr}")
    return found


def test_the_app_has_no_import_circle():
    graph = {
        module: {name if name in FILES else name.rpartition(".")[0] for name in imports(module)}
        for module in APP
    }
    assert "stackcp.app.components.steps" in graph["stackcp.app.server.warm_up"]  # by a string
    graphlib.TopologicalSorter({name: graph[name] - {name} for name in APP}).prepare()


def test_one_module_uses_streamlits_internals():
    import streamlit

    def is_internal(name):
        top, _, rest = name.partition(".")
        first = rest.partition(".")[0]
        if top != "streamlit" or first in ("", "column_config", "components", "typing"):
            return False
        return first.startswith("_") or isinstance(getattr(streamlit, first, sys), type(sys))

    assert [module for module in FILES if any(map(is_internal, imports(module)))] == [INTERNALS]


def test_streamlit_is_capped_at_the_tested_version():
    (wanted,) = (each.specifier for each in REQUIRED if each.name == "streamlit")
    major, minor, *_ = metadata.version("streamlit").split(".")
    assert [f"{major}.{int(minor) + step}.0" in wanted for step in (-1, 0, 1)] == [0, 1, 0]


def test_every_library_that_is_imported_is_declared():
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    optional = map(Requirement, extras["optional-dependencies"]["dask"])
    declared = {canonicalize_name(each.name) for each in (*REQUIRED, *optional)}
    providers = metadata.packages_distributions()
    tops = {name.partition(".")[0] for module in FILES for name in imports(module)}
    assert {
        top
        for top in tops - {"stackcp", *sys.stdlib_module_names}
        if declared.isdisjoint(map(canonicalize_name, providers.get(top, [top])))
    } == set()
