"""Saved work is never lost to the system's passing errors, nor given to a cookie alone."""

import errno
import os
from pathlib import Path

import pytest

from stackcp.app.server import tokens
from stackcp.app.state import registry, snapshot
from stackcp.app.state.registry import Visitors
from stackcp.app.state.workspace import Upload
from stackcp.errors import InputError
from stackcp.tables.table import Table
from tests.samples import houses

DENIED = PermissionError(errno.EACCES, "Permission denied")


def arrive(cookie, key=None):
    """At a server that has just started."""
    token = tokens.with_key(cookie, key) if key else cookie
    return Visitors().find(token, "tab", saves=True, cookie=cookie)


def load(visitor, rows):
    visitor.workspace().use(Table(houses(rows)))
    visitor.workspace().upload = Upload(b"", "houses.csv")
    visitor.save(at_once=True)


def rows_of(visitor):
    tables = [each.table for each in (visitor.workspace(), *visitor.workspace().earlier)]
    return [len(table.frame) for table in tables if table]


def failing(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.fixture
def cookie():
    """Of a browser that has saved a table of 60 rows, under the cookie alone."""
    visitor = arrive(tokens.lasting())
    load(visitor, 60)
    return visitor.token


@pytest.mark.parametrize(
    ("owner", "step", "error", "reason"),
    [
        (Path, "read_bytes", DENIED, "Permission denied"),
        (Path, "stat", OSError(errno.EIO, "Input/output error"), "Input/output error"),
        (Path, "replace", PermissionError("in use"), "in use"),
        (snapshot, "_read", OSError(errno.EMFILE, "Too many open files"), "Too many open files"),
        (snapshot, "_read", MemoryError(), "not enough memory"),
    ],
)
@pytest.mark.parametrize("works_on", [False, True])
def test_a_passing_error_loses_nothing(folder, cookie, owner, step, error, reason, works_on):
    before = [path.read_bytes() for path in folder.iterdir()]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(owner, step, failing(error))
        visitor = arrive(cookie, "key")
        assert visitor.has_work
        assert rows_of(visitor) == []
        if works_on:
            load(visitor, 70)
    assert (visitor.read_failure, visitor.notice, visitor.is_on_disk) == (reason, None, False)
    visitor.save(at_once=True)
    assert [path.read_bytes() for path in folder.glob("*.work")] == before

    expected = [70, 60] if works_on else [60]
    assert (rows_of(visitor), visitor.read_failure) == (expected, None)
    visitor.save(at_once=True)
    assert rows_of(arrive(cookie, "key")) == expected


def test_a_damaged_file_is_not_overwritten_even_if_it_cannot_be_set_aside(folder, monkeypatch):
    cookie = tokens.lasting()
    for content in (b"first", b"second"):
        visitor = arrive(cookie)
        visitor.slot.write(content)
        with monkeypatch.context() as patch:
            patch.setattr(Path, "replace", failing(DENIED))
            load(visitor, 70)
        assert visitor.slot.path.read_bytes() == content
        assert (rows_of(visitor), visitor.notice) == ([70], registry.DAMAGED)
    assert {path.read_bytes() for path in folder.glob("*.unread")} == {b"first", b"second"}


def test_work_that_could_not_be_deleted_is_not_said_to_be(cookie, monkeypatch):
    monkeypatch.setattr(os, "listdir", failing(DENIED))
    with pytest.raises(InputError, match="could not be deleted"):
        arrive(cookie).forget()


def test_a_file_from_before_keys_goes_to_the_first_key_and_stays_with_it(folder, cookie):
    arrive(cookie, "owner")
    for other in (arrive(cookie), arrive(cookie, "other"), arrive(tokens.lasting(), "owner")):
        assert rows_of(other) == []
        other.forget()
    assert rows_of(arrive(cookie, "owner")) == [60]
    assert len(list(folder.iterdir())) == 1
