"""Carrying out the runs that a ledger still lacks, on any executor."""

from collections.abc import Callable, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from itertools import islice

from multicap_bt._batch._ledger import Ledger, Saved
from multicap_bt._errors import InputError

_POLL = 0.1  # s


def run_batch(
    runs: Mapping[str, Callable[[], Saved]],
    ledger: Ledger[Saved],
    executor: Executor,
    *,
    at_once: int,
    on_result: Callable[[str, Saved], None] = lambda key, result: None,
    should_stop: Callable[[], bool] = lambda: False,
) -> None:
    """Runs must be picklable. `on_result` comes first, so the ledger never holds a run without its files."""
    waiting = iter([key for key in runs if key not in ledger.done])
    running: dict[Future[Saved], str] = {}
    try:
        while not should_stop():
            running |= {executor.submit(runs[key]): key for key in islice(waiting, at_once - len(running))}
            if not running:
                return
            for future in wait(running, _POLL, FIRST_COMPLETED).done:
                result = future.result()
                on_result(running[future], result)
                ledger.add(running.pop(future), result)
    except BrokenExecutor as error:
        # A signal to the whole process group ends the workers too.
        if not should_stop():
            raise InputError(
                f"A worker process died during {' or '.join(running.values()) or 'its start'}, perhaps for "
                "lack of memory. Finished runs are kept: repeat the command, with fewer --jobs."
            ) from error
