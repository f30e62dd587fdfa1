"""Importing the code that an option names as module:name."""

import importlib
import sys
from pathlib import Path
from typing import Any

from multicap_bt._errors import InputError


class Imported:
    """It is pickled by name, so that it can be sent to another process whatever it is."""

    def __init__(self, option: str, reference: str) -> None:
        """The module may lie in the current folder."""
        self.option, self.reference, (module, _, name) = option, reference, reference.partition(":")
        if not all(part.isidentifier() for part in (*module.split("."), name)):
            raise InputError(f"{option} {reference:.80}: write it as module:name, such as photos:TakePhoto.")
        if str(Path.cwd()) not in sys.path:
            sys.path.append(str(Path.cwd()))
        try:
            self.__wrapped__ = getattr(importlib.import_module(module), name)
        except Exception as error:
            raise InputError(
                f"{option} {reference}: {type(error).__name__}: {error}. Check the name, and PYTHONPATH."
            ) from None
        if not callable(self.__wrapped__):
            raise InputError(f"{option} {reference}: it cannot be called. Name a class or a function.")

    def __call__(self, *arguments: Any, **more: Any) -> Any:
        return self.__wrapped__(*arguments, **more)

    def __reduce__(self) -> tuple[type["Imported"], tuple[str, str]]:
        return Imported, (self.option, self.reference)
