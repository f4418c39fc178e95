"""Where tasks run. Each kind of worker offers `run`, which blocks and is called from `lanes` threads."""

import contextlib
import logging
import multiprocessing
import os
import queue
import signal
import threading
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any

from xlreliability import __version__
from xlreliability.batch.tasks import Outcome, Task, attempt, unexpected, worker_died
from xlreliability.errors import InputError

# A large register takes a gigabyte, so a machine with many cores does not get them all by default.
_MOST_DEFAULT_JOBS = 8
CONNECT_SECONDS = 15.0
NO_WORKER_SECONDS = 60.0


class Processes:
    """Local processes. Each is a pool of its own, as one death breaks every task of a pool."""

    def __init__(self, jobs: int | None) -> None:
        self.lanes = jobs or min(os.cpu_count() or 1, _MOST_DEFAULT_JOBS)
        self._idle: queue.SimpleQueue[ProcessPoolExecutor] = queue.SimpleQueue()

    def run(self, task: Task, label: str, data: bytes) -> Outcome:
        try:
            pool = self._idle.get_nowait()
        except queue.Empty:
            pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _prepare_worker)
        try:
            outcome = pool.submit(attempt, task, label, data, __version__).result()
        except BrokenProcessPool:
            pool.shutdown()
            return worker_died(label)
        self._idle.put(pool)
        return outcome

    def close(self) -> None:
        while not self._idle.empty():
            self._idle.get().shutdown()


def _prepare_worker() -> None:
    """End at once on Ctrl+C, and with the parent. A worker has no file open."""

    def follow(parent: Any) -> None:
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=follow, args=[multiprocessing.parent_process()], daemon=True).start()


class Cluster:
    """The workers of a Dask scheduler."""

    def __init__(self, address: str, jobs: int | None) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                "--scheduler needs Dask; install the extra [cluster], or run: pip install distributed"
            ) from None
        self._dask, self._address = distributed, address
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # failures are reported here
        warnings.filterwarnings("ignore", "Sending large graph")  # a workbook travels in its task
        try:
            self._client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"the Dask scheduler at {address} cannot be reached: {error}") from None
        self._last_seen = time.monotonic()
        self._turns = _Turns()
        try:
            self._client.wait_for_workers(1, timeout=NO_WORKER_SECONDS)
        except distributed.TimeoutError:
            self.close()
            raise InputError(f"the Dask scheduler at {address} has no workers") from None
        self.lanes = jobs or max(sum(self._client.nthreads().values()), 1)

    def run(self, task: Task, label: str, data: bytes) -> Outcome:
        try:
            try:
                with self._turns.shared():
                    return self._run(task, label, data)
            except self._dask.KilledWorker:
                # Dask blames every task that a dead worker held, so each suspect runs again, alone.
                with self._turns.alone():
                    return self._run(task, label, data)
        except self._dask.KilledWorker:
            return worker_died(label)
        except (CancelledError, OSError):
            return Outcome(f"{label}: the connection to the scheduler at {self._address} was lost")
        except Exception as error:  # such as a cluster on which xlreliability is not installed
            return unexpected(label, error.__cause__ or error)

    def close(self) -> None:
        self._client.close()

    def _run(self, task: Task, label: str, data: bytes) -> Outcome:
        future: Any = self._client.submit(attempt, task, label, data, __version__, pure=False)
        try:
            # Dask itself would wait for a new worker for ever.
            while not self._is_done(future):
                if self._client.nthreads():
                    self._last_seen = time.monotonic()
                elif time.monotonic() - self._last_seen > NO_WORKER_SECONDS:
                    return Outcome(f"{label}: the scheduler at {self._address} has no workers left")
            self._last_seen = time.monotonic()
            return future.result()
        finally:
            future.release()

    def _is_done(self, future: Any) -> bool:
        with contextlib.suppress(self._dask.TimeoutError):
            future.exception(timeout=1)
        return future.done()


class _Turns:
    """Lets many tasks run together, or one alone."""

    def __init__(self) -> None:
        self._gate = threading.Lock()
        self._changed = threading.Condition()
        self._running = 0

    @contextlib.contextmanager
    def shared(self) -> Iterator[None]:
        with self._gate, self._changed:
            self._running += 1
        try:
            yield
        finally:
            with self._changed:
                self._running -= 1
                self._changed.notify_all()

    @contextlib.contextmanager
    def alone(self) -> Iterator[None]:
        with self._gate:
            with self._changed:
                self._changed.wait_for(lambda: not self._running)
            yield
