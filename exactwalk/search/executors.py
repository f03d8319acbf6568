"""Where batches run: in this process, in local worker processes, or on a Dask cluster."""

import os
import pickle
import subprocess
import sys
import threading
from abc import ABC, abstractmethod
from collections.abc import Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module
from typing import Any

from exactwalk.errors import InputError, brief
from exactwalk.search.claims import Claim
from exactwalk.search.family import Instance
from exactwalk.search.loading import describe
from exactwalk.search.sources import IMPORT_LOCK, install
from exactwalk.search.worker import Report, pack_batch, pack_claim, run_batch, work

_CONNECT_SECONDS = 10
_START = (
    "import signal, sys; signal.signal(signal.SIGINT, signal.SIG_DFL); sys.path[:] = sys.argv[2:];"
    "from exactwalk.search.worker import serve; serve(int(sys.argv[1]))"
)


class WorkerLost(Exception):
    """The worker of a batch died."""


class Executor(ABC):
    """Runs batches of one claim."""

    largest_batch = 256

    @abstractmethod
    def window(self) -> int:
        """How many batches should be under way."""

    @abstractmethod
    def submit(self, batch: Sequence[Instance]) -> Any:
        """Start a batch, and return a ticket for it."""

    @abstractmethod
    def result(self, ticket: Any, timeout: float) -> Report:
        """The report of a batch. Raises TimeoutError if it is not ready, or WorkerLost."""

    @abstractmethod
    def close(self) -> None:
        """Abandon the batches that are under way."""


class InProcess(Executor):
    """One instance at a time, in the calling thread."""

    largest_batch = 1

    def __init__(self, claim: Claim) -> None:
        self._function = claim.function
        if claim._home is not None:
            # Another file may have been loaded since, and the claim may import as it runs.
            with IMPORT_LOCK:
                install(claim._home.sources)

    def window(self) -> int:
        return 1

    def submit(self, batch: Sequence[Instance]) -> Any:
        return batch

    def result(self, ticket: Any, timeout: float) -> Report:
        return run_batch(self._function, ticket)

    def close(self) -> None:
        """Nothing runs in the background."""


def _checked(reply: Report | str) -> Report:
    if isinstance(reply, str):
        raise InputError(f"a worker cannot load the claim: {reply}")
    return reply


class Processes(Executor):
    """Fresh interpreters, each served by one thread.

    Unlike the pools of the standard library they can be stopped in the middle of a batch, they
    outlive the loss of one of them, and they do not run the caller's script again.
    """

    def __init__(self, claim: Claim, workers: int) -> None:
        self._job, self._workers = pack_claim(claim), workers
        self._threads, self._own = ThreadPoolExecutor(workers), threading.local()
        self._processes: list[Any] = []
        self._lock, self._closed = threading.Lock(), False

    def window(self) -> int:
        return 2 * self._workers

    def submit(self, batch: Sequence[Instance]) -> Any:
        return self._threads.submit(self._exchange, pack_batch(batch))

    def _start(self) -> Any:
        paths = [str(path) for path in sys.path]
        command = [sys.executable, "-P", "-c", _START, str(os.getpid()), *paths]
        environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ}
        with self._lock:
            if self._closed:
                raise WorkerLost
            pipe = subprocess.PIPE
            self._processes.append(subprocess.Popen(command, -1, None, pipe, pipe, env=environment))
            return self._processes[-1]

    def _exchange(self, batch: bytes) -> Report:
        process, messages = getattr(self._own, "process", None), [batch]
        if process is None:
            process, messages = self._start(), [self._job, batch]
        self._own.process = None
        try:
            for message in messages:
                pickle.dump(message, process.stdin)
            process.stdin.flush()
            reply = pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise WorkerLost from None
        self._own.process = process
        return _checked(reply)

    def result(self, ticket: Any, timeout: float) -> Report:
        report: Report = ticket.result(timeout)
        return report

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for process in self._processes:
                process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._processes:
            with suppress(OSError), process:
                pass


class Cluster(Executor):
    """A Dask scheduler, by address or through the caller's client. It reruns lost batches."""

    def __init__(self, claim: Claim, scheduler: Any) -> None:
        try:
            self._dask = import_module("distributed")
        except ImportError:
            raise InputError("a scheduler needs Dask; install the extra 'dask'") from None
        self._job, self._pending = pack_claim(claim), set[Any]()
        self._borrowed = isinstance(scheduler, self._dask.Client)
        self._client = scheduler if self._borrowed else self._connect(scheduler)

    def _connect(self, address: Any) -> Any:
        try:
            # A Client that is given a malformed address takes long to fail, and fails noisily.
            host, port = self._dask.comm.get_address_host_port(address)
            is_address = bool(host) and 0 < port < 2**16
        except Exception:
            is_address = False
        if not is_address:
            raise InputError(
                f"scheduler must be an address such as tcp://HOST:PORT; got {brief(address)}"
            )
        try:
            return self._dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            raise InputError(
                f"cannot reach a Dask scheduler at {brief(address)}: {describe(error)}"
            ) from None

    def _gone(self, error: BaseException) -> InputError:
        return InputError(f"the Dask cluster failed: {describe(error)}")

    def window(self) -> int:
        try:
            return 2 * max(int(sum(self._client.nthreads().values())), 1)
        except Exception as error:
            raise self._gone(error) from None

    def submit(self, batch: Sequence[Instance]) -> Any:
        packed = pack_batch(batch)
        try:
            future = self._client.submit(work, self._job, packed, pure=False)
        except Exception as error:
            raise self._gone(error) from None
        self._pending.add(future)
        return future

    def result(self, ticket: Any, timeout: float) -> Report:
        try:
            reply = ticket.result(timeout)
        except TimeoutError:
            raise
        except self._dask.KilledWorker:
            raise WorkerLost from None
        except (Exception, CancelledError) as error:
            raise self._gone(error) from None
        self._pending.discard(ticket)
        return _checked(reply)

    def close(self) -> None:
        with suppress(Exception):
            self._client.cancel(list(self._pending))
        if not self._borrowed:
            self._client.close()
