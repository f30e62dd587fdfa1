"""Addresses that open the viewer at one moment of a run."""

from urllib.parse import urlencode

import numpy as np

from multicap_bt._report._folder import USUAL_PORT
from multicap_bt._report._results import Results
from multicap_bt.trees._briefing import COORDINATOR


class Links:
    def __init__(self, results: Results) -> None:
        self._results = results

    def moment(self, robot: str | None, time: float, **more: str) -> str:
        mission = self._results.scenario.briefing.mission_id
        parts = {"robot": robot or COORDINATOR, "t": f"{time:.2f}", **more, "mission": mission}
        return f"http://127.0.0.1:{USUAL_PORT}/#{urlencode(parts)}"

    def place(self, x: float, y: float) -> str:
        """When a robot came nearest to it."""
        record, team = self._results.record, self._results.scenario.briefing.team
        gaps = np.hypot(record.poses[..., 0] - x, record.poses[..., 1] - y)
        sample, robot = divmod(int(gaps.argmin()), len(team))
        return self.moment(team[robot].name, float(record.times[sample]), at=f"{x:.2f},{y:.2f}")
