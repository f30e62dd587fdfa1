"""The features of a file that one key of a mission asks for."""

from collections.abc import Mapping, Sequence

from multicap_bt._geodata._drawing import Drawing, Drawn, Use, listed
from multicap_bt._maps import folded

_TRUTH = {"true": "1", "false": "0"}
_WANTED = {
    "boundary": "no inclusion fence or mowing area",
    "zone": "no inclusion fence, survey or mowing area",
    "keep_out": "no exclusion fence or obstacle",
}


def select(
    drawing: Drawing, use: Use, names: Sequence[str], where: Mapping[str, Sequence[str]]
) -> list[Drawn]:
    """What the file itself marks as forbidden is among them, whatever was asked for."""
    chosen = drawing.features
    if names:
        chosen = _named(drawing, chosen, names)
    for key, values in where.items():
        chosen = _having(drawing, chosen, key, values)
    if not names and not where:
        chosen = [feature for feature in chosen if feature.uses is None or use in feature.uses]
        if drawing.features and not chosen:
            raise drawing.error(f"holds {_WANTED[use]}. Draw one, or pick features by `name` or `where`.")
    chosen = list(dict.fromkeys([*chosen, *(f for f in drawing.features if f.uses == ("keep_out",))]))
    for feature in chosen:
        if feature.unusable:
            raise drawing.error(f"{feature.label} {feature.unusable}")
    if not any(feature.runs for feature in chosen):
        raise drawing.error("holds no polygon. Draw the area as one.")
    if blank := [feature.label for feature in chosen if not feature.runs]:
        drawing.note(f"there is no shape to {listed(blank)}.")
    return [feature for feature in chosen if feature.runs]


def _named(drawing: Drawing, features: list[Drawn], names: Sequence[str]) -> list[Drawn]:
    known = {folded(feature.name): feature.name for feature in features if feature.name is not None}
    for name in names:
        if folded(name) not in known:
            others = listed(f"{other!r:.40}" for other in known.values())
            mend = f"The names include {others}." if known else "Give its features a `name` property."
            raise drawing.error(f"no feature is named {name!r:.40}. {mend}")
    wanted = set(map(folded, names))
    return [feature for feature in features if feature.name is not None and folded(feature.name) in wanted]


def _having(drawing: Drawing, features: list[Drawn], key: str, values: Sequence[str]) -> list[Drawn]:
    held = [(feature, value) for feature in features if (value := _value(feature, folded(key))) is not None]
    if not held:
        keys = listed(f"{other!r:.40}" for feature in features for other in feature.properties)
        raise drawing.error(f"no feature has a property {key!r:.40}. They have {keys or 'none'}.")
    known = {_comparable(value) for _, value in held}
    for value in values:
        if _comparable(value) not in known:
            others = listed(f"{other!r:.40}" for _, other in held)
            raise drawing.error(f"no feature has {key!r:.40} = {value!r:.40}. The values include {others}.")
    wanted = set(map(_comparable, values))
    return [feature for feature, value in held if _comparable(value) in wanted]


def _value(feature: Drawn, key: str) -> str | None:
    if key == "geometry" and key not in feature.properties:
        return "polygon" if feature.polygons else "line" if feature.lines else "point"
    return feature.name if key == "name" else feature.properties.get(key)


def _comparable(value: str) -> str | float:
    value = folded(value.strip())
    try:
        number = float(_TRUTH.get(value, value))
    except ValueError:
        return value
    return number if abs(number) < 2**53 else value
