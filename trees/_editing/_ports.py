"""A node's ports are the parameters of what makes it, after the first, which takes the station's view."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from inspect import Parameter
from typing import Any, get_args, get_origin

import msgspec
from py_trees.blackboard import Blackboard

from multicap_bt.trees._branches._view import StationView
from multicap_bt.trees._editing._blueprint import Maker

_NOT_PORTS = ("name", "child", "children")
_NAMED = (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)


def parameters_of(make: Maker) -> dict[str, Parameter]:
    try:
        signature = inspect.signature(make, eval_str=True)
    except NameError:  # in an annotation that is only for a type checker
        signature = inspect.signature(make)
    return {one.name: one for one in list(signature.parameters.values())[1:] if one.kind in _NAMED}


def ports_of(make: Maker) -> dict[str, Parameter]:
    return {name: one for name, one in parameters_of(make).items() if name not in _NOT_PORTS}


def arguments(make: Maker, ports: dict[str, str], view: StationView) -> dict[str, Any]:
    """Raises ValueError."""
    wanted = {name.lower(): one for name, one in ports_of(make).items()}
    given = {name.lower(): text for name, text in ports.items() if text.strip()}  # Groot2 saves blank ones
    if unknown := [name for name in ports if name.lower() not in wanted]:
        raise ValueError(f"it has no port {unknown[0]:.40}; its ports are: {', '.join(wanted) or 'none'}")
    if missing := [name for name, one in wanted.items() if one.default is one.empty and name not in given]:
        raise ValueError(f"give it the port {missing[0]}")
    return {wanted[name].name: _value(wanted[name], text, view) for name, text in given.items()}


def key_in(text: str) -> str | None:
    """The blackboard key that a port names, as in x="{goal_x}"."""
    text = text.strip()
    return text[1:-1].strip() if text[:1] + text[-1:] == "{}" and '"' not in text and text != "{}" else None


def _value(port: Parameter, text: str, view: StationView) -> Any:
    kind = port.annotation
    if kind is port.empty or isinstance(kind, str):
        kind = Any if port.default in (port.empty, None) else type(port.default)
    kinds = get_args(kind) if type(None) in get_args(kind) or _takes_function(kind) else (kind,)
    if key := key_in(text):
        if not _takes_function(kind):
            raise ValueError(f"its port {port.name} cannot read the blackboard; give a value")
        return partial(_read, view, key)
    if str in kinds:
        return text
    for each in kinds:
        with suppress(ValueError, TypeError, RecursionError, msgspec.DecodeError):
            if each in (int, float):
                return each(text)
            if each is not type(None) and get_origin(each) is not Callable:
                return msgspec.json.decode(text.lower() if each is bool else text, type=each, strict=False)
    if kind is Any:
        return text
    what = "a number" if {int, float} & {*kinds} else "true or false" if bool in kinds else "JSON that fits"
    raise ValueError(f"{port.name} is {text!r:.40}; give {what}")


def _takes_function(kind: Any) -> bool:
    return any(get_origin(each) is Callable for each in (kind, *get_args(kind)))


def _read(view: StationView, key: str) -> Any:
    try:
        return Blackboard.storage[f"{view.namespace}/{key}"]
    except KeyError:
        raise LookupError(f"nothing has set {{{key}}} on the blackboard") from None
