"""What a user's own behaviour may know about the fleet, and do to it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast, get_args

from multicap_bt.trees._branches._values import finite
from multicap_bt.trees._branches._view import StationView
from multicap_bt.trees._briefing import COORDINATOR, Verb
from multicap_bt.trees._coordinator._commands import obey
from multicap_bt.trees._coordinator._peer import Peer
from multicap_bt.trees._coordinator._state import FleetState
from multicap_bt.trees._findings import Finding
from multicap_bt.trees._lifecycles import ENDED
from multicap_bt.trees._radio._messages import MAX_CORNERS, MAX_DETAIL, PROTOCOL, Command, Header


@dataclass(frozen=True)
class RobotStatus:
    standing: str  # joining, active, silent, lost, charging or retired
    position: tuple[float, float] | None  # in the map frame, as last reported
    battery: float | None
    troubles: tuple[str, ...]  # the codes of its open incidents


class FleetView(StationView):
    """Current on every tick. It is made by the tree, not by the user."""

    def __init__(self, _fleet: FleetState) -> None:
        super().__init__(COORDINATOR, _fleet.limits)
        self._fleet = _fleet

    @property
    def time(self) -> float:
        """Seconds on the coordinator's clock."""
        return self._fleet.now

    @property
    def elapsed(self) -> float:
        """Seconds since the mission's first start."""
        return self._fleet.elapsed

    @property
    def phase(self) -> str:
        """`running`, `paused` or `stopped`."""
        return self._fleet.mission.state

    @property
    def covered_fraction(self) -> float:
        """Of the cells that may be within reach. It can fall, as more floor is found."""
        covered = int(self._fleet.survey.covered.sum())
        return covered / max(covered + self._fleet.count_open(), 1)

    @property
    def is_covered(self) -> bool:
        """Whether the team has done all that it can. The mission ends once no branch is running."""
        return self._fleet.branches.is_covered

    @property
    def robots(self) -> dict[str, RobotStatus]:
        return {name: self._status(peer) for name, peer in self._fleet.peers.items()}

    def findings(self, kind: str | None = None) -> list[Finding]:
        """In the order in which they arrived, also before a restart."""
        return [finding for finding in self._fleet.findings.all if kind in (None, finding.kind)]

    def command(
        self, verb: str, robot: str | None = None, zone: Sequence[tuple[float, float]] = ()
    ) -> str | None:
        """Give an operator's command. Returns why it was refused, or None."""
        fleet = self._fleet
        if len(zone) > MAX_CORNERS:
            return f"A zone may have {MAX_CORNERS:,} corners."
        order = checked_verb(verb), robot, [(finite(x, "x"), finite(y, "y")) for x, y in zone]
        if fleet.branches.last_command == (fleet.commands.last, order):  # so it may be given on every tick
            return None
        header = Header(PROTOCOL, fleet.briefing.mission_id, COORDINATOR, 0, 0)
        command = Command(header=header, id=fleet.commands.last, verb=order[0], robot=robot, zone=order[2])
        if not (refusal := obey(fleet, command, "from one of your branches")):
            fleet.branches.last_command = fleet.commands.last, order
        return refusal

    def end(self, reason: str, complete: bool = True) -> None:
        """End the mission. What was not covered is still reported as left."""
        fleet = self._fleet
        if fleet.mission.state not in ENDED:
            fleet.reason = " ".join(str(reason)[:MAX_DETAIL].split()).encode(errors="replace").decode()
            fleet.branches.has_ended_it = complete
            (fleet.mission.conclude if complete else fleet.mission.give_up)()
            fleet.saving.hurry()

    def _status(self, peer: Peer) -> RobotStatus:
        report = peer.connection.report if peer.connection else None
        place = report.holding.position if report and report.holding else None
        place = place or (peer.last_ground.points[-1] if peer.last_ground else None)
        return RobotStatus(
            peer.lifecycle.state,
            place and tuple(self._fleet.layout.frame.to_map(place).tolist()),
            report.battery if report else None,
            tuple(self._fleet.log.open_codes(peer.member.name)),
        )


def checked_verb(verb: str) -> Verb:
    if verb not in get_args(Verb):
        raise ValueError(f"{verb!r:.40} is not a command; choose from {', '.join(get_args(Verb))}")
    return cast(Verb, verb)
