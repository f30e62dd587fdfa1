"""What each fault or incident cost, from the true poses and the true map.

An incident has a cost of its own only if no fault explains it. An obstacle, a door, a drop and a full disk
stop no robot in particular, so their time is None.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import shapely
from scipy import ndimage

from multicap_bt._report._episodes import Episode, footprint
from multicap_bt.sim._judging._leftovers import BY_DOOR, BY_DROP, BY_OBSTACLE, BY_ROBOT, BY_ZONE, NO_WORKER
from multicap_bt.sim._judging._metrics import POSE_DECIMALS, Metrics
from multicap_bt.sim._scenario import Record, Scenario
from multicap_bt.sim._script import DISCS, PLACED


def seconds_out_of_work(
    scenario: Scenario, record: Record, metrics: Metrics, episodes: Sequence[Episode]
) -> list[float | None]:
    """How long each one's robots stood still, from its start until they next moved after it was over.

    A robot that still stands `limits.retry` later is taken to do so for another reason.
    It is None for what holds up no robot in particular. Time after the last new floor costs nothing.
    """
    columns = {member.name: index for index, member in enumerate(scenario.briefing.team)}
    # A team that gave up was still needed until the end.
    needed_until = metrics.coverage_time_s if record.outcome == "complete" else metrics.duration_s
    last = int(np.searchsorted(record.times, needed_until))
    is_still = np.asarray(~np.diff(record.poses[: last + 1].round(POSE_DECIMALS), axis=0).any(axis=2))
    lengths = np.diff(record.times[: last + 1])

    def stood(name: str, episode: Episode) -> float:
        still = is_still[:, columns[name]]
        times = np.array([episode.began, episode.over, episode.over + scenario.briefing.limits.retry])
        first, over, latest = np.searchsorted(record.times[:last], times - 1e-6)
        if len(episode.robots) > 1 and name in record.out_of_work and still[first:].all():
            return 0.0  # it was already out for good
        until = over + int(np.r_[still[over:latest], False].argmin())
        return float(lengths[first:until][still[first:until]].sum())

    return [sum(stood(name, e) for name in e.robots) if e.robots else None for e in episodes]


def floor_left(
    scenario: Scenario, record: Record, metrics: Metrics, episodes: Sequence[Episode]
) -> list[float]:
    """Square metres for each. A patch that was cut off goes to the nearest cause of the right kind."""
    world, pixels_left = scenario.world, Counter[Episode]()
    for reason, pixels in metrics.cut_off.items():
        if not pixels.any() or not (causes := _causes(scenario, record, episodes, reason)):
            continue
        labels, count = ndimage.label(pixels)
        rim = pixels & ~ndimage.binary_erosion(pixels)
        points = shapely.points(world.frame.to_map((np.argwhere(rim)[:, ::-1] + 0.5) * world.resolution))
        patches = np.arange(1, count + 1)
        gaps = [ndimage.minimum(shapely.distance(shape, points), labels[rim], patches) for _, shape in causes]
        for nearest, size in zip(np.argmin(gaps, axis=0), np.bincount(labels[pixels])[1:], strict=True):
            pixels_left[causes[nearest][0]] += int(size)
    return [pixels_left[episode] * world.resolution**2 for episode in episodes]


def stood_at_the_end(scenario: Scenario, record: Record, episode: Episode) -> bool:
    """Whether an obstacle, a door or a drop is one of those that the final reach goes round."""
    fault, world = episode.fault, scenario.world
    if fault is None or fault.kind not in PLACED or fault.at > record.times[-1]:
        return False
    shape = footprint(scenario, fault)
    if fault.kind in DISCS:
        return any(r == fault.radius and shapely.contains_xy(shape, x, y) for x, y, r in record.obstacles)
    pixels = record.drops
    if fault.kind == "door":
        pixels = None if record.final_free is None else world.free & ~record.final_free
    if pixels is None:
        return False
    shut = np.argwhere(pixels)[:, ::-1]
    return bool(shapely.intersects_xy(shape, world.frame.to_map((shut + 0.5) * world.resolution)).any())


def _causes(
    scenario: Scenario, record: Record, episodes: Sequence[Episode], reason: str
) -> list[tuple[Episode, shapely.Geometry]]:
    if reason == BY_ZONE:
        return [(episode, episode.zone) for episode in episodes if episode.zone]
    if kinds := {BY_OBSTACLE: DISCS, BY_DOOR: ("door",), BY_DROP: ("drop",)}.get(reason):
        return [
            (episode, footprint(scenario, episode.fault))
            for episode in episodes
            if episode.fault and episode.fault.kind in kinds and stood_at_the_end(scenario, record, episode)
        ]
    causes = []
    names = {BY_ROBOT: record.immobile, NO_WORKER: record.out_of_work}[reason]
    for member, end in zip(scenario.briefing.team, record.poses[-1, :, :2], strict=True):
        lasting = [e for e in episodes if member.name in e.robots and e.began <= record.times[-1] < e.over]
        if member.name in names and lasting:
            # A poor link stops nobody, and a fault that is over may share its incident with a later one.
            cause = min(lasting, key=lambda e: (not _still_stops(e, record), len(e.robots), e.began))
            causes.append((cause, shapely.Point(end)))
    return causes


def _still_stops(episode: Episode, record: Record) -> bool:
    if episode.fault is None:
        return record.incidents[episode.incidents[0]].code != "poor_link"
    return episode.fault.kind != "radio_noise" and episode.fault.is_active(record.times[-1])
