"""Shows that a rehearsal is alive: a bar on a terminal, and now and then a line in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

from numba.core import event
from rich.console import Console, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.spinner import Spinner
from rich.table import Table
from rich.text import Text

from multicap_bt._cli._terminal import can_show, warn
from multicap_bt._interrupts import Interrupts
from multicap_bt._report._results import area, duration
from multicap_bt.sim._judging._coverable import true_floor, wanted_pixels
from multicap_bt.sim._scenario import Progress, Scenario

_COMPILING = "Compiling the planners, for the first run only (up to a minute)"
_LOG_INTERVAL = 10.0  # s


class _Status(event.Listener):
    """Numba calls on_start when it really compiles, and not when it loads from its cache."""

    def __init__(self, scenario: Scenario, interrupts: Interrupts, logging: bool) -> None:
        pixel_in_cells = (scenario.world.resolution / scenario.briefing.layout.cell_size) ** 2
        self._floor_cells = round(
            int((true_floor(scenario) & wanted_pixels(scenario)).sum()) * pixel_in_cells
        )
        self._interrupts, self._passes = interrupts, scenario.briefing.passes
        self._logging = logging
        self._logged_at = time.monotonic()
        self._progress: Progress | None = None
        self._compiling = False
        self._has_compiled = False
        self._spinner = Spinner("dots" if can_show("⠋", sys.stderr) else "line")

    def on_start(self, _event: event.Event) -> None:
        if self._logging and not self._has_compiled:
            warn(_COMPILING)
        self._compiling = self._has_compiled = True

    def on_end(self, _event: event.Event) -> None:
        """Kernels compile one after another, so the notice stays until the rehearsal moves on."""

    def on_progress(self, progress: Progress) -> None:
        self._progress, self._compiling = progress, False
        if self._logging and time.monotonic() - self._logged_at >= _LOG_INTERVAL:
            self._logged_at = time.monotonic()
            warn(self._words(progress))

    def render(self) -> RenderableType:
        progress, row = self._progress, Table.grid(padding=(0, 1))
        if self._interrupts.received is not None:
            row.add_row(self._spinner, Text("Stopping, and saving the run so far"))
        elif self._compiling or progress is None:
            row.add_row(self._spinner, Text(_COMPILING if self._compiling else "Starting"))
        else:
            bar = ProgressBar(1, self._share(progress), width=24)
            row.add_row(self._spinner, bar, Text(self._words(progress)))
        return row

    def _share(self, progress: Progress) -> float:
        return (progress.pass_number - 1 + self._share_of_pass(progress)) / self._passes

    def _share_of_pass(self, progress: Progress) -> float:
        if progress.floor:
            return progress.floor[0] / (sum(progress.floor) or 1)
        # The coordinator counts all unexplored cells as work, and on a ROS map most lie outside the building.
        to_do = min(progress.open_cells, max(self._floor_cells - progress.covered_cells, 1))
        return progress.covered_cells / max(progress.covered_cells + to_do, 1)

    def _words(self, progress: Progress) -> str:
        percent = int(100 * self._share(progress))
        covered = area(progress.floor[0]) if progress.floor else f"{progress.covered_cells:,} cells"
        which = f" in pass {progress.pass_number} of {self._passes}" if self._passes > 1 else ""
        return f"{percent:3}%  {covered} covered{which} at {duration(progress.time)}"


@contextmanager
def progress_display(scenario: Scenario, interrupts: Interrupts) -> Iterator[Callable[[Progress], None]]:
    console = Console(stderr=True)
    animated = sys.stderr is not None and sys.stderr.isatty() and not console.is_dumb_terminal
    status = _Status(scenario, interrupts, logging=not animated)
    bar = Live(console=console, get_renderable=status.render, transient=True, redirect_stdout=False)
    with event.install_listener("numba:compile", status), bar if animated else nullcontext():
        yield status.on_progress
