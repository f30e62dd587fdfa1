import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[2]
FOLDERS = ("planners", "hardware", "trees", "sim")


def python(*arguments, **options):
    result = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """From a checkout in which each link is a small text file, as on Windows or in a downloaded zip."""
    tmp_path = tmp_path_factory.mktemp("wheel")
    source = tmp_path / "source"
    for name in (*FOLDERS, "multicap_bt"):
        shutil.copytree(
            CHECKOUT / name, source / name, ignore=shutil.ignore_patterns("__pycache__", *FOLDERS)
        )
    for name in FOLDERS:
        (source / "multicap_bt" / name).write_text(f"../{name}")
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(CHECKOUT / name, source)
    python("-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, source)
    shutil.rmtree(source)
    return next(tmp_path.glob("*.whl"))


def lend_compiled_kernels(package):
    """Numba reuses a kernel whose source has the same size and date, and otherwise takes 20 s to compile."""
    for folder in ("planners", "sim", "trees"):
        for source in (CHECKOUT / folder).rglob("*.py"):
            shutil.copystat(source, package / source.relative_to(CHECKOUT))
        for kernel in (CHECKOUT / folder).rglob("*.nb[ic]"):
            (target := package / kernel.relative_to(CHECKOUT)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(kernel, target)


def test_the_wheel_holds_the_four_folders_the_scenes_and_the_templates_under_one_name(wheel):
    with zipfile.ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}

    data = [*CHECKOUT.glob("multicap_bt/_report/templates/*")]
    data += CHECKOUT.glob("multicap_bt/_viewer/assets/*")
    assert {path.suffix for path in data} >= {
        ".html",
        ".js",
    } and "multicap_bt/sim/scenes/office.map" in packed
    assert packed >= {path.relative_to(CHECKOUT).as_posix() for path in data}
    modules = {
        path.relative_to(CHECKOUT)
        for name in (*FOLDERS, "multicap_bt")
        for path in (CHECKOUT / name).rglob("*.py")
    }
    assert packed >= {f"multicap_bt/{path.as_posix().removeprefix('multicap_bt/')}" for path in modules}
    assert {name.split("/")[0] for name in packed} == {"multicap_bt"}


def test_the_installed_command_rehearses_beside_a_users_own_sim_and_hardware(wheel, tmp_path):
    site, project = tmp_path / "site", tmp_path / "project"
    python("-m", "pip", "install", "--no-deps", "--no-index", "--no-compile", "--target", site, wheel)
    project.mkdir()
    lend_compiled_kernels(site / "multicap_bt")
    for name in FOLDERS:
        (project / f"{name}.py").write_text("raise SystemExit('the wrong module was imported')\n")
    (project / "hall.map").write_text("type octile\nheight 2\nwidth 3\nmap\n...\n.@.\n")
    # The project comes first on the path, as it does for a user's own script.
    options = {"cwd": project, "env": os.environ | {"PYTHONPATH": f"{project}{os.pathsep}{site}"}}

    imported = python("-c", "import multicap_bt.sim as sim; print(sim.__file__)", **options)
    python(site / "bin" / "multicap", "rehearse", "hall.map", **options)

    assert Path(imported.strip()).is_relative_to(site)
    assert json.loads((project / "runs/hall/summary.json").read_text())["outcome"] == "complete"


def test_kernels_run_where_nothing_can_be_written(wheel, tmp_path):
    """Files stand in the way of each cache folder, which stops root too."""
    site, blocked = tmp_path / "site", tmp_path / "blocked"
    python("-m", "pip", "install", "--no-deps", "--no-index", "--no-compile", "--target", site, wheel)
    for path in [blocked, *(package.with_name("__pycache__") for package in site.rglob("__init__.py"))]:
        path.touch()
    env = {key: value for key, value in os.environ.items() if not key.startswith("NUMBA")}
    env |= {"PYTHONPATH": str(site), "HOME": str(blocked / "home"), "XDG_CACHE_HOME": str(blocked / "cache")}
    script = (
        "import multicap_bt.field; from multicap_bt.planners._mapping._fit import squared_gap;"
        "print(squared_gap(1.0, 2.0, 3.0, 0.0), squared_gap.stats.cache_path)"
    )

    assert python("-c", script, cwd=tmp_path, env=env).split() == ["4.0", "None"]
