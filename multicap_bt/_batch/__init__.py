"""Many independent runs: spread over processes, saved as each ends, and picked up after an interruption."""

from multicap_bt._batch._cluster import Workers
from multicap_bt._batch._ledger import Ledger, explained
from multicap_bt._batch._pool import local_pool
from multicap_bt._batch._progress import progress_display
from multicap_bt._batch._run import run_batch

__all__ = ["Ledger", "Workers", "explained", "local_pool", "progress_display", "run_batch"]
