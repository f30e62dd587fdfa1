"""What the page may ask a live run to do, and the desk at which it leaves its requests."""

import queue
from concurrent.futures import Future
from typing import Annotated, Any, Literal

import shapely
from msgspec import Meta, Struct

from multicap_bt._mission._script_keys import VERBS
from multicap_bt._viewer._holds import Holds
from multicap_bt.sim._script import Kind
from multicap_bt.trees._briefing import TICK, Briefing, Verb
from multicap_bt.trees._radio._messages import MAX_CORNERS, Place

_MOST_WAITING = 64


class _FromPage(Struct, tag=str.lower, tag_field="do", forbid_unknown_fields=True, frozen=True):
    pass


class Instruct(_FromPage, tag="command", frozen=True):
    verb: Verb
    robot: str | None = None
    zone: Annotated[list[Place], Meta(max_length=MAX_CORNERS)] = []  # in the map frame


class Inject(_FromPage, frozen=True):
    kind: Kind
    robot: str | None = None
    duration: Annotated[float, Meta(ge=TICK, le=1e6)] | None = None
    position: Place | None = None  # in the map frame


class SetPace(_FromPage, tag="pace", frozen=True):
    paused: bool | None = None
    speed: Annotated[float, Meta(ge=0.1, le=1000)] | None = None  # times real time, if the computer can
    step: bool = False


class Break(_FromPage, frozen=True):
    station: str | None  # None for every robot
    node: Annotated[int, Meta(ge=0)]
    status: Literal["S", "F", "R"]
    on: bool = True


PageOrder = Instruct | Inject | SetPace | Break


class Desk:
    """The server's thread leaves orders, and the thread that ticks picks them up between ticks."""

    def __init__(self, briefing: Briefing) -> None:
        self.team = [member.name for member in briefing.team]
        self.is_open = True
        self.holds: Holds | None = None  # replaced whole between ticks, as the server reads it
        self.waiting: queue.Queue[tuple[PageOrder, Future[str | None]]] = queue.Queue(_MOST_WAITING)

    def describe(self) -> dict[str, Any]:
        """What the page may offer."""
        holds = self.holds
        whom = {
            verb: [None, *self.team] if "robot" in takes.keys else [None] for verb, takes in VERBS.items()
        }
        idle = {
            verb: {robot or "": why for robot in robots if holds and (why := holds.why_idle(verb, robot))}
            for verb, robots in whom.items()
        }
        return {"open": self.is_open, "idle": idle, "zones": holds.zones if holds else []}

    def submit(self, order: PageOrder) -> "Future[str | None]":
        """The answer is a refusal, or None once the order is accepted."""
        answer: Future[str | None] = Future()
        answer.set_running_or_notify_cancel()  # so that a caller who gives up cannot cancel it
        refusal = self.refusal(order) if self.is_open else "The run has ended."
        if not refusal:
            try:
                self.waiting.put_nowait((order, answer))
            except queue.Full:
                refusal = "Too many orders are waiting. Try again in a moment."
        if refusal:
            answer.set_result(refusal)
        return answer

    def refusal(self, order: PageOrder) -> str | None:
        if not isinstance(order, Instruct):
            return "Only a rehearsal can be paused, stepped or given a fault."
        takes = VERBS[order.verb]
        if bool(order.zone) != ("zone" in takes.keys):
            return f"{order.verb} {'takes no' if order.zone else 'needs a'} zone."
        if order.zone and not (len(order.zone) >= 3 and shapely.Polygon(order.zone).is_valid):
            return "A zone needs at least three corners, and must not cross itself."
        if refusal := self.robot_refusal(order.verb, order.robot, takes.needed, takes.keys):
            return refusal
        if order.verb == "stop" or not (holds := self.holds):  # a stop is never turned away
            return None
        if order.verb == "reopen" and order.zone not in holds.zones:
            return "No added keep-out zone has these corners."
        return holds.why_idle(order.verb, order.robot)

    def robot_refusal(
        self, what: str, robot: str | None, needed: tuple[str, ...], keys: tuple[str, ...]
    ) -> str | None:
        if robot is not None and "robot" not in keys:
            return f"{what} takes no robot."
        if (robot is not None or "robot" in needed) and robot not in self.team:
            return f"Name one of the mission's robots: {', '.join(self.team)}."
        return None
