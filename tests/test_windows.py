"""What Windows does differently, as far as it can be shown elsewhere."""

import shlex
from pathlib import Path

import pytest

from stackcp import shell
from stackcp.cli import main
from stackcp.diagnostics.cautions import Remedy
from tests.samples import houses


def test_hints_use_the_quotes_that_every_shell_takes():
    assert Remedy.naming("", "time", "Order Date").flag == '--time "Order Date"'


@pytest.mark.parametrize("word", ["a b", "it's", 'say "x"', "$HOME", "`x`", "a;b", "50%", "é", ""])
def test_a_posix_shell_reads_the_word_back(word):
    assert shlex.split(shell.quote(word)) == [word]
    assert not (shell.quote(word).startswith('"') and set("$`") & set(word))


def test_on_windows_no_word_gets_single_quotes(monkeypatch):
    monkeypatch.setattr("sys.platform", "win32")
    words = ["Sales $", '5" pipe', "C:\\my files\\"]
    assert [*map(shell.quote, words)] == ['"Sales $"', '"5"" pipe"', '"C:\\my files\\\\"']


def test_an_output_that_is_open_elsewhere_is_found_before_the_fit(tmp_path, monkeypatch, capsys):
    table, report, plain_open = tmp_path / "houses.csv", tmp_path / "report.html", Path.open
    houses().to_csv(table, index=False)
    report.write_text("old")

    def locked(path, mode="r", *others, **named):
        if path == report and mode != "r":
            raise PermissionError(13, "Permission denied")
        return plain_open(path, mode, *others, **named)

    monkeypatch.setattr(Path, "open", locked)
    monkeypatch.delattr("stackcp.cli.evaluate.run")
    assert main(["evaluate", str(table), "--target", "price", "--report", str(report)]) == 2
    assert "close it if it is open in another program" in capsys.readouterr().err
    assert report.read_text() == "old"
