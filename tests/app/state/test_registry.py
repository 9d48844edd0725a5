"""How long work is kept, in memory and on disk."""

import os
import time
from dataclasses import replace

import numpy as np
import pytest
from sklearn.ensemble import ExtraTreesRegressor

from stackcp.app.server import options, tokens
from stackcp.app.state import autosave, footprint, registry
from stackcp.app.state.registry import DAY, Visitors
from stackcp.app.state.workspace import Upload
from stackcp.tables.table import Table
from tests.samples import houses


def at_work(visitors, session="closed", saves=False):
    visitor = visitors.find(tokens.lasting(), session, saves)
    visitor.workspace().use(Table(houses()))
    return visitor


def wait(visitors, seconds):
    visitors.release_abandoned("open".__eq__, time.monotonic() + seconds)


def test_work_is_kept_for_a_day_and_then_said_to_have_expired(folder):
    visitors = Visitors()
    visitor, idle = at_work(visitors), visitors.find(tokens.lasting(), "closed")
    wait(visitors, DAY - 60)
    assert visitor.has_work
    wait(visitors, DAY + 60)
    back = visitors.find(visitor.token, "later")
    assert (back.token, back.has_work, back.notice) == (visitor.token, False, registry.EXPIRED)
    assert visitors.find(idle.token, "later").notice is None
    assert not folder.exists()


def test_the_longest_absent_make_room_first():
    visitors = Visitors()
    present, early, late = at_work(visitors, "open"), at_work(visitors), at_work(visitors)
    early.last_seen -= 5
    options.use(replace(options.current(), memory_budget=late.measure() * 3 // 2))
    wait(visitors, 1)
    assert early.has_work
    wait(visitors, 600)
    assert [visitor.has_work for visitor in (present, early, late)] == [True, False, True]
    assert visitors.find(early.token, "later").notice == registry.CROWDED_OUT


def test_a_restart_without_autosave_is_owned_up_to():
    assert Visitors().find("x" * 40, "tab").notice == registry.RESTARTED


def test_saved_work_outlives_its_expiry_and_the_server_until_it_is_forgotten(folder):
    visitors = Visitors()
    visitor, other = at_work(visitors, saves=True), at_work(visitors, saves=True)
    visitor.workspace().read(Upload(houses().to_csv(index=False).encode(), "houses.csv"))
    digest, path = visitor.workspace().table.digest, visitor.slot.path
    other_path = other.slot.path
    wait(visitors, DAY + 60)
    if os.name == "posix":
        assert (folder.stat().st_mode & 0o777, path.stat().st_mode & 0o777) == (0o700, 0o600)

    for server in (visitors, Visitors()):
        back = server.find(visitor.token, "later", saves=True)
        assert (back.workspace().table.digest, back.restored, back.notice) == (digest, True, None)
    back.forget()
    back.save(at_once=True)
    assert not back.has_work
    assert list(folder.iterdir()) == [other_path]


def test_a_failed_save_keeps_the_earlier_file_and_is_tried_again(folder, monkeypatch):
    def full(handle):
        raise OSError(28, "No space left on device")

    visitor = at_work(Visitors(), saves=True)
    visitor.save()
    before = visitor.slot.path.read_bytes()
    visitor.workspace().change(seed=7)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        visitor.save(at_once=True)
    assert visitor.save_failure == "No space left on device"
    assert [path.read_bytes() for path in folder.iterdir()] == [before]
    visitor.save(at_once=True)
    assert visitor.save_failure is None
    assert Visitors().find(visitor.token, "later", saves=True).workspace().settings.seed == 7


def test_a_damaged_file_is_set_aside_and_an_old_one_erased(folder):
    visitor = Visitors().find(tokens.lasting(), "tab", saves=True)
    visitor.slot.write(b"not a workspace")
    assert visitor.workspace().table is None
    assert "could not be restored" in visitor.notice
    autosave.erase_old(folder)
    (kept,) = folder.iterdir()
    os.utime(kept, (0, time.time() - autosave.KEPT_FOR - 60))
    autosave.erase_old(folder)
    assert not kept.exists()


def test_the_footprint_counts_arrays_once_and_sees_into_forests():
    values = np.arange(100_000.0)
    assert footprint.footprint([values, {"view": values[:5]}]) == pytest.approx(800_000, rel=0.01)
    forest = ExtraTreesRegressor(5, random_state=0).fit(values[:1000, None], values[:1000])
    assert footprint.footprint(forest) > 5 * 1999 * 64
