"""A Jupyter notebook that rebuilds both methods. Its cells are in notebook.txt."""

import json
from importlib import resources
from typing import Any


def _cell(place: int, text: str) -> dict[str, Any]:
    kind, source = text.split("\n", 1)
    unrun: dict[str, Any] = {"execution_count": None, "outputs": []} if kind == "code" else {}
    lines = source.strip().splitlines(keepends=True)
    return {"cell_type": kind, "id": f"cell-{place}", "metadata": {}, "source": lines, **unrun}


def notebook(seed: int) -> str:
    text = resources.files(__package__).joinpath("notebook.txt").read_text(encoding="utf-8")
    cells = text.replace("<seed>", str(seed)).split("%% ")[1:]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    content = {
        "cells": [_cell(place, cell) for place, cell in enumerate(cells, 1)],
        "metadata": {"kernelspec": kernel, "language_info": {"name": "python"}},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return json.dumps(content, indent=1)
