"""The emergency stop, the bumper and the cliff sensors."""

import math

from multicap_bt.hardware._ros._topics import BOOL, RANGE, Topics

_RANGES_PER_TICK = 50


class RosSwitch:
    """True is pressed. A required one also counts as pressed until it is heard, and once it has gone."""

    def __init__(self, topics: Topics, topic: str, required: bool = False) -> None:
        self.inbox, self.problem = topics.events(BOOL, topic), ""
        self._required = required
        self._state: bool | None = None

    def pressed(self) -> bool:
        states = [bool(message.data) for message in self.inbox.take()]
        if states:
            self._state = states[-1]
        elif self._required and not self.inbox.has_publisher:
            self._state = None
        is_missing = self._required and self._state is None
        self.problem = (
            f"{self.inbox.topic}: not heard, so it counts as pressed. Publish it latched, or repeatedly."
            if is_missing
            else ""
        )
        # A press that was released again within one tick still counts for that tick.
        return is_missing or bool(self._state) or any(states)


class RosCliff:
    """A Bool or, given the range to the floor's limit, Range messages from sensors that look down."""

    def __init__(self, topics: Topics, topic: str, longest: float | None) -> None:
        self._switch = RosSwitch(topics, topic) if longest is None else None
        self.inbox = self._switch.inbox if self._switch else topics.stream(RANGE, topic, _RANGES_PER_TICK)
        self.problem, self._longest = "", longest or 0.0
        self._drops: set[str] = set()  # the frames of the sensors that see one

    def detected(self) -> bool:
        if self._switch:
            return self._switch.pressed()
        was_seen = False
        for message in self.inbox.take():
            if message.range > self._longest:
                self._drops.add(message.header.frame_id)
                was_seen = True
            elif not math.isnan(message.range):
                self._drops.discard(message.header.frame_id)
        return was_seen or bool(self._drops)
