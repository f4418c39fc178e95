import logging
import os
import socket
import sys
from pathlib import Path

import pytest

from tests.batch.books import expected_p, fragile_task, index_rows, run, saved_p, write_book
from xlreliability.batch import workers
from xlreliability.batch.runner import Entry, run_batch

distributed = pytest.importorskip("distributed", reason="the extra [cluster] is not installed")


def local_cluster(count):
    return distributed.LocalCluster(
        n_workers=count,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"allowed_failures": 0, "dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
    )


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with local_cluster(1) as cluster:
        # The tests use relative paths, which lead nowhere from the worker's own folder.
        with distributed.Client(cluster, set_as_default=False) as client:
            client.run(os.chdir, str(tmp_path_factory.mktemp("worker")))
        yield cluster.scheduler_address


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_recalc_with_no_shared_disk(address):
    write_book(Path("in/a.xlsx"), 200)
    write_book(Path("in/b.xlsx"), 300)
    Path("in/c.xlsx").write_text("no workbook")
    done = run("recalc", "in", "-o", "out", "--scheduler", address)
    assert done.exit_code == 1
    assert [saved_p(f"out/{name}.xlsx") for name in "ab"] == pytest.approx([expected_p(200), expected_p(300)])
    assert [row["State"] for row in index_rows("out/index.xlsx")] == ["computed", "computed", "not done"]

    assert run("recalc", "in/a.xlsx", "-o", "one.xlsx", "--scheduler", address).exit_code == 0
    assert saved_p("one.xlsx") == pytest.approx(expected_p(200))


def test_reports_with_no_shared_disk(address):
    loads = {"a": 200, "b": 300, "c": 250}
    for name, load in loads.items():
        write_book(Path(f"in/{name}.xlsx"), load)
    assert run("report", "in", "-o", "all.html", "--scheduler", address).exit_code == 0
    for name, load in loads.items():
        assert f"{expected_p(load):.5f}" in Path(f"all/{name}.html").read_text(encoding="utf-8")

    done = run("report", "in/a.xlsx", "-o", "one.pdf", "--scheduler", address)
    assert f"{expected_p(200):.5f}" in done.stdout
    assert Path("one.pdf").read_bytes().startswith(b"%PDF")


def test_a_dead_worker_costs_only_its_own_workbook(address):
    entries = []
    for word in ("die", "first", "second", "last"):
        Path(word).write_text(word)
        entries.append(Entry(Path(word), Path("out", word)))
    run_batch(fragile_task, entries, scheduler=address)
    assert {path.read_text() for path in Path("out").iterdir()} == {"FIRST", "SECOND", "LAST"}
    assert "worker process died" in entries[0].outcome.failure


def test_a_cluster_with_no_workers_is_not_waited_for(monkeypatch):
    monkeypatch.setattr(workers, "NO_WORKER_SECONDS", 0.2)
    with local_cluster(0) as cluster:
        done = run("recalc", write_book(Path("a.xlsx")), "--scheduler", cluster.scheduler_address)
    assert done.exit_code == 2
    assert "has no workers" in done.stderr


def test_no_scheduler_at_the_address(monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        done = run("recalc", write_book(Path("a.xlsx")), "--scheduler", f"127.0.0.1:{ours.getsockname()[1]}")
    assert done.exit_code == 2
    assert "cannot be reached" in done.stderr


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    done = run("recalc", write_book(Path("a.xlsx")), "--scheduler", "unused")
    assert done.exit_code == 2
    assert "[cluster]" in done.stderr
