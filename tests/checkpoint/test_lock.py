"""The lock where the system's own reaches no other holder, as between the nodes of GPFS."""

import json
import platform
import time
from contextlib import suppress
from pathlib import Path

import pytest

from coop import InputError
from coop.checkpoint import lock
from coop.checkpoint.files import Files
from coop.checkpoint.lock import Lock
from tests.processes import TIMEOUT


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(lock, "try_lock", lambda _: True)
    monkeypatch.setattr(lock, "_RENEWAL_SECONDS", 0.02)
    monkeypatch.setattr(lock, "_LEASE_SECONDS", TIMEOUT)
    return tmp_path / "run.h5"


def leave_record(path, **fields):
    record = {"node": "node7", "pid": 2**30, "token": "other", "renewed": time.time()} | fields
    path.with_suffix(".h5.lock").write_text(json.dumps(record))


def test_a_live_run_on_another_node_keeps_the_checkpoint(path, monkeypatch):
    monkeypatch.setattr(lock._Holder, "may_be_alive", True)
    first, second = Lock(path), Lock(path)
    first.acquire()
    with pytest.raises(InputError, match=f"in use by another run.*{platform.node()}"):
        second.acquire()
    second.release()
    assert first.hold()
    first.release()
    assert not list(path.parent.iterdir())


@pytest.mark.parametrize("dead", [{"node": platform.node()}, {"renewed": 0}, {"pid": "damaged"}])
def test_a_holder_that_is_surely_dead_is_not_waited_for(path, monkeypatch, dead):
    monkeypatch.setattr(Lock, "_outwait", pytest.fail)
    leave_record(path, **dead)
    taker = Lock(path)
    taker.acquire()
    assert taker.hold()
    taker.release()


def test_a_silent_holder_loses_the_lock_and_finds_out_before_it_writes(path, monkeypatch, caplog):
    monkeypatch.setattr(Lock, "_keep_renewing", lambda _: None)
    monkeypatch.setattr(lock, "_LEASE_SECONDS", 0.3)
    suspended, taker = Lock(path), Lock(path)
    suspended.acquire()
    taker.acquire()
    assert not suspended.hold()
    suspended.release()
    assert path.with_suffix(".h5.lock").exists()
    assert taker.hold()
    taker.release()


@pytest.mark.parametrize("taker_writes", [True, False])
def test_a_run_that_wakes_after_its_successor_has_ended_leaves_that_result_alone(path, monkeypatch, taker_writes):
    monkeypatch.setattr(Lock, "_keep_renewing", lambda _: None)
    monkeypatch.setattr(lock, "_LEASE_SECONDS", 0)
    suspended, taker = Lock(path), Lock(path)
    suspended.acquire()
    files = Files(path, suspended)
    files.replace(memoryview(b"first"), 0)
    taker.acquire()
    if taker_writes:
        Files(path, taker).replace(memoryview(b"the successor's"), 0)
    taker.release()
    with suppress(OSError):
        files.replace(memoryview(b"second"), 0)
    suspended.release()
    assert path.read_bytes() == (b"the successor's" if taker_writes else b"second")


def test_the_lock_works_where_a_locked_file_cannot_be_read(path, monkeypatch):
    def as_on_smb(*_, **__):
        raise PermissionError

    monkeypatch.setattr(Path, "open", as_on_smb)
    holder = Lock(path)
    holder.acquire()
    assert holder.hold()
    holder.release()
    assert not list(path.parent.iterdir())
