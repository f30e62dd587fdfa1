"""What each example in examples/branches must have done, wherever it ran."""

import math
from pathlib import Path

FOLDER = Path(__file__).parents[2] / "examples/branches"
BRANCHES = {"inspection": ("inspect", "revisit"), "search": ("search", "lead"), "tank": ("tank", None)}


def options(example):
    robot, coordinator = BRANCHES[example]
    more = ["--coordinator-behaviour", f"{example}:{coordinator}"] if coordinator else []
    return [str(FOLDER / "hall.yaml"), "--behaviour", f"{example}:{robot}", *more]


def check(example, summary):
    def found(kind):
        return [(each["x"], each["y"]) for each in summary["findings"] if each["kind"] == kind]

    assert (summary["outcome"], summary["collisions"]) == ("complete", 0)
    assert not {"behaviour_failed", "branch_failed"} & {incident["code"] for incident in summary["incidents"]}
    if example == "search":
        assert found("confirmed") and summary["reason"] == "The target was found and confirmed."
        return
    assert summary["covered_fraction"] > 0.97
    if example == "tank":
        assert found("emptied") and all(math.dist(place, (0.7, 6.2)) < 0.2 for place in found("emptied"))
    else:
        assert len(found("photo")) > summary["path_length_m"] / 7 and found("flagged")
        assert all(
            any(math.dist(flag, look) < 0.2 for look in found("close-up")) for flag in found("flagged")
        )
