"""The planner that an option asks for. Only an option may name code to import; a mission file never does."""

import hashlib
import importlib
import inspect
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from multicap_bt._errors import InputError
from multicap_bt.planners._tours._outlook import Planner
from multicap_bt.trees._assembly import PLANNERS
from multicap_bt.trees._briefing import Briefing

PlannerFactory = Callable[[], Planner]


def choose_planner(option: str | PlannerFactory, notes: list[str]) -> tuple[str, PlannerFactory | None]:
    """Its name, and what makes it if it is the user's own."""
    if isinstance(option, str) and ":" not in option:
        if option.lower() not in PLANNERS:
            raise InputError(
                f"{option!r:.40} is not a planner. Choose from: {', '.join(PLANNERS)}; "
                "or give your own as package.module:Class."
            )
        return option.lower(), None
    name, make = (option, _imported(option)) if isinstance(option, str) else (_name_of(option), option)
    if not callable(make):
        raise InputError(f"The planner {name} cannot be called. Give its class, not an instance.")
    try:
        planner = make()
    except Exception as error:
        raise InputError(
            f"The planner {name} could not be made with no arguments ({type(error).__name__}: {error})."
        ) from error
    if not callable(getattr(planner, "plan", None)):
        raise InputError(f"The planner {name} has no method plan(outlook). Add one.")
    try:
        pickle.dumps(planner)
    except Exception:
        notes.append(f"The planner {name} cannot be pickled, so it will fail in the field.")
    return name, partial(_make, name) if isinstance(option, str) else make


def planner_version(briefing: Briefing) -> str:
    """A digest of the module that a user's planner is named by, so that saved runs can tell of an edit."""
    with suppress(KeyError, OSError, TypeError):
        if briefing.own_planner:
            source = Path(inspect.getfile(sys.modules[briefing.planner.partition(":")[0]]))
            return hashlib.sha256(source.read_bytes()).hexdigest()[:10]
    return ""


def _make(reference: str) -> Planner:
    """By name, so that it can be sent to another process whatever it is."""
    return _imported(reference)()


def _imported(reference: str) -> PlannerFactory:
    """The module may lie in the current folder."""
    module, _, name = reference.partition(":")
    if not all(part.isidentifier() for part in (*module.split("."), name)):
        raise InputError(f"{reference!r:.60} is not a planner. Write your own as package.module:Class.")
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))
    try:
        return getattr(importlib.import_module(module), name)
    except Exception as error:
        raise InputError(
            f"The planner {reference} could not be imported ({type(error).__name__}: {error}). "
            "Check its name and its code, and that it is in this folder or on PYTHONPATH."
        ) from error


def _name_of(make: object) -> str:
    while isinstance(make, partial):
        make = make.func
    return f"{getattr(make, '__module__', '')}:{getattr(make, '__name__', type(make).__name__)}"
