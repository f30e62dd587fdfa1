"""How far a batch has got: a bar on a terminal, and now and then a line in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

_LOG_INTERVAL = 10.0  # s


@contextmanager
def progress_display(
    total: int, done: int, remark: str, log: Callable[[str], None]
) -> Iterator[Callable[[str], None]]:
    """Gives a function to call as each run ends, with a new remark on the batch so far."""
    console, logged_at = Console(stderr=True), time.monotonic()
    animated = sys.stderr is not None and sys.stderr.isatty() and not console.is_dumb_terminal
    bar = Progress(
        BarColumn(24),
        MofNCompleteColumn(),
        TextColumn("runs, {task.description}", markup=False),
        TimeRemainingColumn(),
        console=console,
        transient=True,
        redirect_stdout=False,
        speed_estimate_period=3600,
    )
    task = bar.add_task(remark, total=total, completed=done)

    def advance(remark: str) -> None:
        nonlocal logged_at
        bar.update(task, advance=1, description=remark)
        if not animated and time.monotonic() - logged_at >= _LOG_INTERVAL:
            logged_at = time.monotonic()
            log(f"{bar.tasks[0].completed:,.0f} of {total:,} runs, {remark}")

    if animated:
        with bar:
            yield advance
    else:
        yield advance
