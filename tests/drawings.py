"""Reading one file as one key of `area`, and writing GeoJSON."""

import json
from dataclasses import asdict

from multicap_bt._maps import Document
from multicap_bt._mission._area_keys import AreaKeys
from multicap_bt._mission._regions import read_regions


def regions(path, use="boundary", datum=None, notes=None, **entry):
    area = {use: {"file": path.name, **entry}}
    if datum:
        area["datum"] = asdict(datum) | {"position": list(datum.position)}
    document = Document(path.with_name("job.yaml"), {})
    return read_regions(document, AreaKeys(**area), False, [] if notes is None else notes)


def write_features(path, *features, **members):
    """Each feature is a shape and its properties."""
    listed = [
        {"type": "Feature", "properties": keys, "geometry": s.__geo_interface__} for s, keys in features
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": listed, **members}))
    return path
