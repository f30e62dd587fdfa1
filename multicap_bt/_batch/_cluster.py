"""Workers on a Dask cluster, or else on this machine."""

import logging
import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from multicap_bt._batch._ledger import code_digest
from multicap_bt._batch._pool import core_count, local_pool
from multicap_bt._errors import InputError

_CONNECT_WITHIN = 10  # s
_LEAST_QUEUED = 64  # so that workers who join later, or a cluster that grows with its queue, find work
_SAME_SOFTWARE = (
    "Install the same multicap-bt, and any planner of your own, on the scheduler and every worker."
)


@dataclass(frozen=True)
class Workers:
    jobs: int | None = None  # runs at once
    scheduler: str | None = None  # its address

    @contextmanager
    def open(self, runs: int, log: Callable[[str], None]) -> Iterator[tuple[Executor, int]]:
        """Gives an executor, and how many runs to have in it at once. Leaving the block abandons them."""
        if self.scheduler is None or not runs:
            jobs = max(min(self.jobs or core_count(), runs), 1)
            with local_pool(jobs) as pool:
                yield pool, jobs
            return
        with _connected(self.scheduler) as client:
            if not (threads := sum(client.nthreads().values())):
                log(f"Waiting for workers to join {self.scheduler}.")
            yield _Cluster(client), self.jobs or max(2 * threads, _LEAST_QUEUED)


class _Cluster(Executor):
    def __init__(self, client: Any) -> None:
        self._executor = client.get_executor(pure=False)

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self._executor.submit(_run_checked, code_digest(), pickle.dumps((fn, args, kwargs)))


def _run_checked(digest: str, call: bytes) -> Any:
    """Results from two versions of the program must not be mixed."""
    if digest != code_digest():
        raise InputError(f"A worker of the cluster has another version of the program. {_SAME_SOFTWARE}")
    try:
        function, args, kwargs = pickle.loads(call)
    except Exception as error:
        raise InputError(f"A worker of the cluster cannot load a run ({error}). {_SAME_SOFTWARE}") from None
    return function(*args, **kwargs)


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client, KilledWorker
        from distributed.client import ClosedClientError
    except ImportError:
        raise InputError("--scheduler needs Dask. Install it: pip install 'multicap-bt[dask]'") from None
    mend = "Give the address that `dask scheduler` prints, such as tcp://10.0.0.2:8786."
    if not address.strip():
        raise InputError(f"--scheduler is empty. {mend}")
    logger = logging.getLogger("distributed.client")  # it would print tracebacks of what is reported below
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        try:
            client = Client(address, timeout=_CONNECT_WITHIN, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"--scheduler {address:.80}: cannot connect ({error}). {mend}") from None
        try:
            yield client
        except (CancelledError, ClosedClientError, ImportError, KilledWorker, OSError, RuntimeError) as error:
            raise InputError(
                f"The cluster at {address} failed ({type(error).__name__}: {error!s:.200}). "
                f"Finished runs are kept: repeat the command. {_SAME_SOFTWARE}"
            ) from error
        finally:
            client.close()
    finally:
        logger.setLevel(level)
