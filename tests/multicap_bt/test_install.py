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
    tmp_path = tmp_path_factory.mktemp("wheel")
    source = tmp_path / "source"
    for name in (*FOLDERS, "multicap_bt"):
        shutil.copytree(
            CHECKOUT / name, source / name, symlinks=True, ignore=shutil.ignore_patterns("__pycache__")
        )
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(CHECKOUT / name, source)
    python("-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, source)
    shutil.rmtree(source)
    return next(tmp_path.glob("*.whl"))


def lend_compiled_kernels(package):
    """Numba reuses a kernel whose source has the same size and date, and otherwise takes 20 s to compile."""
    for folder in ("planners", "sim"):
        for source in (CHECKOUT / folder).glob("*.py"):
            shutil.copystat(source, package / folder / source.name)
        (package / folder / "__pycache__").mkdir()
        for kernel in (CHECKOUT / folder).glob("__pycache__/*.nb[ic]"):
            shutil.copy(kernel, package / folder / "__pycache__")


def test_the_wheel_holds_the_four_folders_the_scenes_and_the_templates_under_one_name(wheel):
    with zipfile.ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}

    data = [*CHECKOUT.glob("multicap_bt/sim/scenes/*"), *CHECKOUT.glob("multicap_bt/_report/templates/*")]
    data += CHECKOUT.glob("multicap_bt/_viewer/assets/*")
    assert {path.suffix for path in data} >= {".map", ".html", ".js"}
    assert packed >= {path.relative_to(CHECKOUT).as_posix() for path in data}
    assert packed >= {f"multicap_bt/{folder}/__init__.py" for folder in FOLDERS}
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
