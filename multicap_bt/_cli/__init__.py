"""The `multicap` command. Each command loads what it needs only when it runs, so that help is quick."""

import gc
import signal
import sys


def main() -> None:
    try:
        from multicap_bt._cli._app import run

        status = run()
    except KeyboardInterrupt:
        status = 1
    # The work is done. Unloading takes a moment, in which Ctrl-C would only print a traceback.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.freeze()  # which spares Python a last search for garbage among all that numba and matplotlib loaded
    sys.exit(status)
