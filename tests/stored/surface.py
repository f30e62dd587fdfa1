"""The public names, arguments and flags. Run as a script, it prints them as JSON."""

import inspect
import json
from enum import EnumMeta
from importlib import import_module
from itertools import product
from typing import get_args, get_type_hints

import typer

from multicap_bt._cli._app import app

MODULES = ("", ".field", ".hardware", ".planners", ".trees")


def _arguments(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        [each.name, each.kind.name, each.default is each.empty and not each.kind.name.startswith("VAR")]
        for each in parameters
        if not each.name.startswith("_")
    ]


def surface():
    """For each name: its arguments as (name, kind, is required), or a command's flags with their choices."""
    found = {}
    for module in (import_module(f"multicap_bt{name}") for name in MODULES):
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            is_ours = inspect.isfunction(thing) or (
                inspect.isclass(thing) and not issubclass(thing, Exception)
            )
            found[path] = _arguments(thing) if is_ours and not getattr(thing, "_is_protocol", False) else []
            for key, member in vars(thing).items() if inspect.isclass(thing) else ():
                if not key.startswith("_"):
                    found[f"{path}.{key}"] = _arguments(member) if inspect.isfunction(member) else []
    for name, command in typer.main.get_command(app).commands.items():
        hints = get_type_hints(inspect.unwrap(command.callback))
        for parameter in command.params:
            kinds = get_args(hints.get(parameter.name)) or [hints.get(parameter.name)]
            choices = [each.value for kind in kinds if isinstance(kind, EnumMeta) for each in kind]
            for flag, choice in product((*parameter.opts, *parameter.secondary_opts), ["", *choices]):
                found[f"multicap {name} {flag} {choice}".strip()] = []
    return found


if __name__ == "__main__":
    print("{\n" + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in surface().items()) + "\n}")
