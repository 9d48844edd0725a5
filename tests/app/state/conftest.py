import pytest

from stackcp.app.server import options


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Where work is saved."""
    monkeypatch.setattr(options, "_current", options.ServerOptions(data_folder=tmp_path))
    return options.current().autosave_folder
