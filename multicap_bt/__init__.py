"""Send a team of robots to cover an area that they have no map of."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from multicap_bt._api import Run, rehearse, replay
    from multicap_bt._errors import InputError
    from multicap_bt._recording._replay import Replay

__version__ = "0.1.0"
__all__ = ["InputError", "Replay", "Run", "__version__", "rehearse", "replay"]

# Loaded on first use, so that importing a planner on a robot does not load the whole application.
_HOMES = {
    "InputError": "_errors",
    "Run": "_api",
    "rehearse": "_api",
    "replay": "_api",
    "Replay": "_recording._replay",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
