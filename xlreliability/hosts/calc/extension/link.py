"""The extension's end of the pipe to the worker: it starts it, starts it again, and ends one that hangs."""

from __future__ import annotations

import contextlib
import os
import pickle
import select
import subprocess
import tempfile
import threading
import time
from typing import Any

# The two ends may be different versions of Python. Each reads only what the other wrote.
PROTOCOL = 4
# Seconds for which calls fail at once after Python would not start or hung twice running. Without the
# pause, a sheet of a thousand calls would wait a thousand times.
PAUSE = 10
# LibreOffice sets these for its own Python.
_NOT_INHERITED = ("PYTHON", "LD_LIBRARY_PATH", "URE_BOOTSTRAP", "UNO_PATH")
_BROKEN_PIPE = (OSError, EOFError, pickle.UnpicklingError)


class NoAnswer(Exception):
    """The worker gave no result. The message says why, for the user."""


class Receiver:
    """Reads the messages from a pipe."""

    def __init__(self, pipe: Any) -> None:
        self._pipe = pipe
        self._poller: Any = select.poll() if hasattr(select, "poll") else None  # Windows has none
        if self._poller:
            self._poller.register(pipe, select.POLLIN)

    def receive(self) -> Any:
        # In a recalculation the next message is microseconds away, and to sleep and be woken costs more
        # than a call. So stay awake for a tenth of a millisecond or so.
        for _ in range(100 if self._poller else 0):
            if self._poller.poll(0):
                break
            os.sched_yield()
        return pickle.load(self._pipe)


class Link:
    def __init__(self, command: list[str], timeout: float) -> None:
        self._command = command
        self._timeout = timeout
        self._lock = threading.Lock()
        self._worker: _Worker | None = None
        self._hangs = 0
        self._paused_until = 0.0
        self._reason = ""

    def call(self, name: str, args: tuple[Any, ...]) -> Any:
        request = pickle.dumps((name, args), PROTOCOL)
        with self._lock:
            # A worker that died while idle shows only now, so a call has a second try.
            for _ in range(2):
                worker = self._worker or self._start()
                try:
                    reply = worker.exchange(request, self._timeout)
                except _BROKEN_PIPE:
                    self._worker = None
                    last_words = worker.end()
                    if worker.hung:
                        raise self._timed_out(name) from None
                else:
                    self._hangs = 0
                    return reply
            raise NoAnswer(f"{name}: Python stopped during the call ({last_words})")

    def close(self) -> None:
        if self._worker:
            self._worker.end()
            self._worker = None

    def _start(self) -> _Worker:
        if time.monotonic() < self._paused_until:
            raise NoAnswer(self._reason)
        try:
            worker = _Worker(self._command)
        except OSError as error:
            raise self._not_started(error.strerror) from None
        try:
            # A first import of scipy on a cold disk may take longer than any call.
            worker.exchange(b"", max(self._timeout, 60))
        except _BROKEN_PIPE:
            raise self._not_started(worker.end()) from None
        self._worker = worker
        return worker

    def _not_started(self, cause: str | None) -> NoAnswer:
        return self._pause(f"{self._command[0]} does not start ({cause}). Run: xlreliability doctor")

    def _timed_out(self, name: str) -> NoAnswer:
        self._hangs += 1
        reason = f"{name}: no result within {self._timeout:g} seconds, so the call was stopped"
        return self._pause(reason) if self._hangs > 1 else NoAnswer(reason)

    def _pause(self, reason: str) -> NoAnswer:
        self._paused_until = time.monotonic() + PAUSE
        self._reason = reason
        return NoAnswer(reason)


class _Worker:
    def __init__(self, command: list[str]) -> None:
        self.hung = False
        self._deadline: float | None = None
        # A file, since a pipe that nobody reads would fill and block the worker.
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        self._process: Any = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            # Not Calc's working folder, which Windows would then keep locked.
            cwd=tempfile.gettempdir(),
            env={name: value for name, value in os.environ.items() if not name.startswith(_NOT_INHERITED)},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._replies = Receiver(self._process.stdout)
        threading.Thread(target=self._watch, daemon=True).start()

    def exchange(self, request: bytes, timeout: float) -> Any:
        self._deadline = time.monotonic() + timeout
        try:
            self._process.stdin.write(request)
            self._process.stdin.flush()
            return self._replies.receive()
        finally:
            self._deadline = None

    def _watch(self) -> None:
        # Ending the process ends the blocked read. Windows has no timed read of a pipe, and handing
        # each call to another thread would double its cost.
        while self._process.poll() is None:
            time.sleep(0.5)
            deadline = self._deadline
            if deadline is not None and time.monotonic() > deadline:
                self.hung = True
                self._process.kill()

    def end(self) -> str:
        """End the process, and return its last line of error output or else its exit status."""
        self._process.kill()
        status = self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            with contextlib.suppress(OSError):
                pipe.close()
        with self._errors:
            self._errors.seek(0)
            lines = self._errors.read().decode(errors="replace").strip().splitlines()
        return lines[-1] if lines else f"exit status {status}"
