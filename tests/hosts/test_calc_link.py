"""The pipe between the extension and its worker, with no Calc."""

import ast
import sys
from pathlib import Path

import pytest

from xlreliability.hosts.calc import build, extension
from xlreliability.hosts.calc.extension import link as link_module
from xlreliability.hosts.calc.extension.link import Link, NoAnswer
from xlreliability.hosts.stamp import launch_command

# Answers with its process id, unless the function's name tells it otherwise.
STAND_IN = """
import os, pickle, sys, time
reply = "ready"
while True:
    pickle.dump(reply, sys.stdout.buffer)
    sys.stdout.flush()
    name, args = pickle.load(sys.stdin.buffer)
    if name == "CRASH":
        sys.exit("out of memory")
    time.sleep(600 * (name == "HANG"))
    reply = os.getpid()
"""


@pytest.fixture
def link_to():
    links = []

    def make(command, timeout=60):
        links.append(Link(command, timeout))
        return links[-1]

    yield make
    for link in links:
        link.close()


def test_neither_the_environment_nor_a_folder_adds_to_the_workers_path(link_to, tmp_path, monkeypatch):
    (tmp_path / "numpy.py").write_text("raise ImportError('not the real one')")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(link_module.tempfile, "tempdir", str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("PYTHONHOME", str(tmp_path))
    link = link_to(launch_command(build.WORKER))
    assert link.call("RANGE_SD", (600.0, 750.0, None)) == 25
    assert link.call("RANGE_SD", (((600.0,), ("",)), 750.0)) == [
        [25],
        [("#VALUE!", "RANGE_SD: lo is blank; it must be a number")],
    ]


@pytest.mark.parametrize("as_on_windows", [False, True])
def test_one_worker_serves_until_a_call_ends_it(link_to, monkeypatch, as_on_windows):
    if as_on_windows:
        monkeypatch.delattr(link_module.select, "poll", raising=False)
    link = link_to([sys.executable, "-c", STAND_IN])
    first = link.call("F", ())
    assert link.call("F", ()) == first
    with pytest.raises(NoAnswer, match=r"CRASH: Python stopped during the call \(out of memory\)"):
        link.call("CRASH", ())
    assert link.call("F", ()) != first


def test_after_two_hangs_calls_fail_at_once_for_a_while(link_to, monkeypatch):
    monkeypatch.setattr(link_module, "PAUSE", 1e6)
    link = link_to([sys.executable, "-c", STAND_IN], timeout=0.1)
    for name in ("HANG", "HANG", "F"):
        with pytest.raises(NoAnswer, match=r"HANG: no result within 0\.1 seconds"):
            link.call(name, ())


@pytest.mark.parametrize("pause, starts", [(1e6, 1), (0, 3)])
def test_a_python_that_does_not_start_is_not_tried_for_each_cell(
    link_to, tmp_path, monkeypatch, pause, starts
):
    monkeypatch.setattr(link_module, "PAUSE", pause)
    log = tmp_path / "starts"
    link = link_to([sys.executable, "-c", f"open({str(log)!r}, 'a').write('x'); import no_such_library"])
    for _ in range(3):
        with pytest.raises(NoAnswer, match=r"No module named 'no_such_library'.*xlreliability doctor"):
            link.call("F", ())
    assert len(log.read_text()) == starts


def test_a_python_that_is_gone(link_to, tmp_path):
    with pytest.raises(NoAnswer, match="python does not start"):
        link_to([str(tmp_path / "python")]).call("F", ())


def test_the_extension_suits_libreoffices_own_python():
    for source in Path(extension.__file__).parent.glob("*.py"):
        tree = ast.parse(source.read_text(encoding="utf-8"), feature_version=(3, 8))
        imported = {a.name for node in ast.walk(tree) if isinstance(node, ast.Import) for a in node.names}
        imported |= {n.module for n in ast.walk(tree) if isinstance(n, ast.ImportFrom) and not n.level}
        tops = {name.partition(".")[0] for name in imported}
        assert tops <= {*sys.stdlib_module_names, "com", "org", "unohelper"}
