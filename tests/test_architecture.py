import ast

from tests.conftest import ROOT

LAYERS = ["conformal", "estimators", "forecasting", "tables", "app"]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_imports_run_one_way_and_only_ui_knows_streamlit():
    for level, layer in enumerate(LAYERS[:-1]):
        above = ("streamlit", *(f"stackcp.{name}." for name in LAYERS[level + 1 :]))
        for path in (ROOT / "stackcp" / layer).rglob("*.py"):
            assert [name for name in imports(path) if name.startswith(above)] == [], path


def test_every_page_catches_a_cold_deep_link_before_it_draws():
    for path in (ROOT / "pages").glob("*.py"):
        calls = [
            node
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
            if isinstance(node, ast.Call)
        ]
        first = ast.unparse(min(calls, key=lambda call: call.lineno).func)
        assert first in ("open_page", "course.begin", "ensure_routed"), path
