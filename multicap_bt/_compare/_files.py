"""A comparison's folder. All but the ledger shows the last command's runs, and is written anew each time."""

import shutil
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

from multicap_bt._batch import explained
from multicap_bt._compare._cases import Study
from multicap_bt._compare._plots import draw_figures, draw_paths
from multicap_bt._compare._statistics import Group
from multicap_bt._compare._tables import means_csv, runs_csv

RUNS, MEANS, PLOTS, MISSIONS = "runs.csv", "means.csv", "plots", "missions"
_EARLIER = (f"{PLOTS}/*-figures.png", f"{PLOTS}/*-robots-paths.png", f"{MISSIONS}/*-robots-seed-*.yaml")


def write_files(folder: Path, study: Study, groups: Sequence[Group]) -> None:
    with explained(folder):
        stale = {path for pattern in _EARLIER for path in folder.glob(pattern)}
        for name, data in _contents(folder, study, groups):
            path, unfinished = folder / name, folder / ".unfinished"
            path.parent.mkdir(exist_ok=True)
            unfinished.write_bytes(data)
            unfinished.replace(path)
            stale.discard(path)
        for group in groups:
            for name, source in group.runs[0][0].mission.files_to_copy.items():
                shutil.copyfile(source, folder / MISSIONS / name)
        for path in stale:
            path.unlink()


def _contents(folder: Path, study: Study, groups: Sequence[Group]) -> Iterator[tuple[str, bytes]]:
    yield RUNS, runs_csv(groups)
    yield MEANS, means_csv(groups)
    for stem, case in {case.stem: case for group in groups[::-1] for case, _ in group.runs}.items():
        text = case.mission.to_yaml(folder / MISSIONS)
        yield f"{MISSIONS}/{stem}.yaml", text.encode(errors="surrogateescape")
    for name, found in groupby(groups, lambda group: group.name):
        own = list(found)
        yield f"{PLOTS}/{name}-figures.png", draw_figures(own, study.planners, study.request.within)
        for robots, team in groupby(own, lambda group: group.robots):
            if picture := draw_paths(list(team)):
                yield f"{PLOTS}/{name}-{robots}-robots-paths.png", picture
