"""Holding a document to the schema, and wording the first thing wrong with it."""

from typing import Any

from pydantic import BaseModel, ValidationError

from multicap_bt._errors import InputError
from multicap_bt._maps import Document, Key
from multicap_bt._mission._area_keys import AreaKeys, DatumKeys, MapEntry, RegionEntry, SweepKeys
from multicap_bt._mission._ros_keys import RosKeys
from multicap_bt._mission._schema import (
    MAX_ROBOTS,
    MAX_SEED,
    VERSION,
    DefaultKeys,
    LimitKeys,
    MissionKeys,
    RobotEntry,
)
from multicap_bt._mission._script_keys import CommandEntry, FaultEntry, NoiseKeys
from multicap_bt._mission._site_keys import SiteKeys
from multicap_bt._mission._values import keys_of, nearest

_SECTIONS: dict[str, type[BaseModel]] = {
    "": MissionKeys,
    "area": AreaKeys,
    "sweep": SweepKeys,
    "limits": LimitKeys,
    "robot": DefaultKeys,
    "robots": RobotEntry,
    "site": SiteKeys,
    "noise": NoiseKeys,
    "faults": FaultEntry,
    "commands": CommandEntry,
    "ros": RosKeys,
}
_INNER: dict[str | int, type[BaseModel]] = {
    "world": MapEntry,
    "prior_map": MapEntry,
    "datum": DatumKeys,
    **dict.fromkeys(("boundary", "keep_out", "zone"), RegionEntry),
}
_OTHER_WORDS = {"duration": "for", "time": "at", "type": "kind", "verb": "command", "cover": "zone"}

# By pydantic's type of error; the braces are filled from its context.
_MENDS = {
    "greater_than": "Give a number above {gt:g}.",
    "greater_than_equal": "Give at least {ge:.10g}.",
    "less_than_equal": "Give at most {le:.10g}.",
    "finite_number": "Give a finite number.",
    "float_parsing": "Give a plain number in SI units, with a decimal point and no unit.",
    "float_type": "Give one number.",
    "bool_parsing": "Give true or false.",
    "bool_type": "Give true or false.",
    "int_parsing": "Give a whole number.",
    "int_parsing_size": "Give a smaller number.",
    "int_type": "Give one whole number.",
    "string_type": "Give one name, in single quotes if it has brackets or colons.",
    "literal_error": "Give {expected}.",
    "list_type": "Give a list: entries in [brackets], or one to a line after a dash.",
    "tuple_type": "Give a list in [brackets].",
    "model_type": "Give `key: value` pairs, indented under it or in {{braces}}.",
    "string_too_short": "Give a name.",
    "string_too_long": "Give at most {max_length} characters.",
    "too_long": "Give at most {max_length:,} entries.",
}


def validate(document: Document) -> MissionKeys:
    _check_version(document)
    try:
        keys = MissionKeys.model_validate(document.data)
    except ValidationError as failure:
        errors = failure.errors(include_url=False)
        # A misspelt key is often the cause of the other errors.
        first = next((error for error in errors if error["type"] == "extra_forbidden"), errors[0])
        raise _complaint(document, dict(first)) from None
    limits: dict[str, float] = dict(keys.limits)
    if limits["release"] <= limits["silent"]:
        raise document.error(
            ("limits", "release" if ("limits", "release") in document.lines else "silent"),
            f"limits.release ({limits['release']:g} s) must be longer than limits.silent "
            f"({limits['silent']:g} s), so that a lost link is noticed first. Raise release or lower silent.",
        )
    return keys


def check_options(robots: int | None, seed: int | None) -> None:
    if robots is not None and not 1 <= robots <= MAX_ROBOTS:
        raise InputError(f"Cannot run {robots} robots. Ask for 1 to {MAX_ROBOTS}.")
    if seed is not None and not 0 <= seed <= MAX_SEED:
        raise InputError(f"The seed {seed} is out of range. Give 0 to {MAX_SEED}.")


def _check_version(document: Document) -> None:
    """Comes first, because a newer file's keys would otherwise be called misspelt."""
    version = document.data.get("version")
    if version is None:
        return
    try:
        number = float(version)
    except (TypeError, ValueError):
        number = 0.0
    if number > VERSION:
        raise document.error(
            ("version",),
            f"version {version:.20} is newer than this program, which reads version {VERSION}. "
            "Upgrade multicap-bt.",
        )
    if number != VERSION:
        raise document.error(("version",), f"version is {_shown(version)}. Write `version: {VERSION}`.")


def _complaint(document: Document, error: dict[str, Any]) -> InputError:
    key: Key = error["loc"]
    context = error.get("ctx", {})
    if error["type"] == "extra_forbidden":
        inside = f" in {_label(document, key[:-1])}" if len(key) > 1 else ""
        return document.error(key, f"unknown key {key[-1]!r:.60}{inside}. {_suggestion(key)}")
    key = tuple(part for part in key if part not in ("corners", "place"))
    if error["type"] == "missing":
        mend = f"Add `{key[-1]}: ` to it."
        return document.error(key, f"{_label(document, key[:-1])} has no `{key[-1]}`. {mend}")
    if error["type"] == "value_error":
        return document.error(key, f"{_label(document, key)}: {context['error']}")
    mend = _MENDS[error["type"]].format(**context) if error["type"] in _MENDS else f"{error['msg']}."
    return document.error(key, f"{_label(document, key)} is {_shown(error['input'])}. {mend}")


def _label(document: Document, key: Key) -> str:
    """As in `area.keep_out[0]`, but with a robot's name in place of its position."""
    parts = list(key)
    if key[:1] == ("robots",) and len(key) > 1 and key[2:] != ("name",):
        entry = document.data["robots"][key[1]]
        if isinstance(entry, dict) and isinstance(entry.get("name"), str) and entry["name"].isprintable():
            parts[:2] = [f"robots[{entry['name']:.32}]"]
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in parts).lstrip(".")


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return f"a list of {len(value):,}"
    if isinstance(value, dict):
        return "a set of keys"
    return "empty" if value is None else f"{value!r:.40}"


def _suggestion(key: Key) -> str:
    unknown = str(key[-1]).lower()[:60]
    section = str(key[0]) if len(key) > 1 else ""
    if key[2:-1] == ("ros",):
        if unknown == "fleet":
            return "The whole team shares it. Move it under the top level's `ros`."
        section = "ros"
    inner = next((_INNER[part] for part in key[:-1] if part in _INNER), None)
    known = keys_of(inner or _SECTIONS[section])
    if unknown.isdigit():
        return "Write decimals with a point, not a comma."
    if ":" in unknown:
        return "Put a space after the colon."
    if _OTHER_WORDS.get(unknown) in known:
        return f"Did you mean '{_OTHER_WORDS[unknown]}'?"
    meant = nearest(unknown, known)
    # The script's keys are everyday words, such as `speed`, that more often mean a key of this section.
    scripted = ("site", "noise", "faults", "commands", "ros")
    for other, model in _SECTIONS.items():
        if (
            not inner
            and unknown in keys_of(model)
            and unknown not in known
            and not (meant and {section, other} & {*scripted})
        ):
            return f"Move it under `{other}`." if other else "Move it to the top level, with no indent."
    return f"Did you mean '{meant}'?" if meant else f"The keys here are: {', '.join(known)}."
