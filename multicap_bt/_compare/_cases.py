"""The runs of a comparison, each with a key that changes when anything that it depends on does."""

import hashlib
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from multicap_bt._errors import InputError
from multicap_bt._mission import Mission, load
from multicap_bt._mission._planners import PlannerFactory, choose_planner, planner_version
from multicap_bt._mission._scattering import scatter
from multicap_bt._mission._schema import MAX_SEED
from multicap_bt._report._folder import safe_name
from multicap_bt._tree_files._executive import Executive, trees_version


@dataclass(frozen=True)
class Comparison:
    sources: tuple[str, ...]
    planners: tuple[str, ...]
    sizes: tuple[int, ...]  # none is each mission's own team or, with a deadline, a search
    seeds: int
    within: float | None  # s
    site: str | None = None  # in place of each mission's
    trees: Executive = field(default_factory=Executive)


@dataclass(frozen=True, eq=False)
class Case:
    name: str  # of the mission, unique in the comparison and fit to name a file
    planner: str
    robots: int
    seed: int
    mission: Mission
    key: str

    @property
    def stem(self) -> str:
        return f"{self.name}-{self.robots}-robots-seed-{self.seed}"


class Study:
    """Making one reads every mission and planner, so that bad input is refused before anything runs."""

    def __init__(self, request: Comparison) -> None:
        self.request, self.notes = request, list[str]()
        self._makers: dict[str, PlannerFactory | None] = dict(
            choose_planner(option, self.notes) for option in request.planners
        )
        self.planners = list(self._makers)
        self._sources: dict[str, str] = {}
        self._missions: dict[tuple[str, int], list[tuple[Mission, str]]] = {}
        self.sizes: dict[str, tuple[int, ...]] = {}  # by mission, those to run first
        taken = Counter[str]()
        for source in request.sources:
            mission = load(source, robots=max(request.sizes, default=None), site=request.site)
            name = stem = safe_name(mission.name)
            while taken[name.lower()]:
                taken[stem.lower()] += 1
                name = f"{stem}-{taken[stem.lower()]}"
            taken[name.lower()] += 1
            self._sources[name] = source
            if not mission.scenario.site.is_ideal:
                self.notes.append(f"The site of {name} is {mission.scenario.site.name}.")
            self.sizes[name] = request.sizes or (len(mission.scenario.briefing.team),)
            for size in self.sizes[name]:
                self._variants(name, size)

    def cases(self, name: str, planner: str, robots: int) -> list[Case]:
        """One for each seed. Raises InputError if the mission has no room for that team."""
        make, cases = self._makers[planner], []
        for seed, (mission, digest) in enumerate(self._variants(name, robots)):
            briefing = replace(mission.scenario.briefing, planner=planner, own_planner=make)
            mission = replace(mission, scenario=replace(mission.scenario, briefing=briefing))
            key = f"{name} {planner} {robots} robots seed {seed} ({digest}{planner_version(briefing)})"
            cases.append(Case(name, planner, robots, seed, mission, key))
        return cases

    def has_room(self, name: str, robots: int) -> bool:
        with suppress(InputError):
            return bool(self._variants(name, robots))
        return False

    def _variants(self, name: str, robots: int) -> list[tuple[Mission, str]]:
        """Seed 0 is the mission as written. The others move its starts, and reseed its noise and faults."""
        if (name, robots) not in self._missions:
            first = load(self._sources[name], robots=robots, site=self.request.site)
            first = self.request.trees.applied_to(first)
            missions, scenario = [first], first.scenario
            for seed in range(1, self.request.seeds):
                reseeded = replace(scenario, seed=(scenario.seed + seed) % (MAX_SEED + 1))
                missions.append(scatter(replace(first, scenario=reseeded), seed))
            basis = scenario.briefing.mission_id.encode() + scenario.world.free.tobytes()
            basis += trees_version(scenario).encode()
            self._missions[name, robots] = [
                (mission, _digest(basis + ascii(mission.to_yaml(Path("/"))).encode())) for mission in missions
            ]
        return self._missions[name, robots]


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:10]
