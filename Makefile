PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
ROS_VENV ?= .venv-ros
OLDEST_PYTHON ?= python3.10
LOWEST ?= .venv-lowest
ROS_PYTEST := MULTICAP_ROS_TESTS=required tests/ros/isolated $(ROS_VENV)/bin/python -m pytest tests/ros
CONDA ?= $(firstword $(foreach name,micromamba mamba conda,$(shell command -v $(name))) $(MAMBA_EXE) $(CONDA_EXE))
GAZEBO := $(if $(MULTICAP_GAZEBO),,.gazebo/.installed)
SITE := -c "import sysconfig; print(sysconfig.get_path('purelib'))"

.PHONY: bench demo demo-gazebo gazebo test test-gazebo test-ros test-ros-long test-lowest lint

demo: $(VENV)/.installed
	$(BIN)/multicap rehearse

demo-gazebo: $(VENV)/.installed $(GAZEBO)
	$(BIN)/multicap rehearse --gazebo

gazebo: $(GAZEBO)

test: $(VENV)/.installed-dev
	$(BIN)/pytest -n 2 --ignore tests/ros --ignore tests/gazebo

test-gazebo: $(VENV)/.installed-dev $(GAZEBO)
	MULTICAP_GAZEBO_TESTS=required tests/ros/isolated $(BIN)/pytest -n 2 tests/gazebo

# Over real DDS, on Linux x86_64 with iproute2 and user namespaces.
test-ros: $(ROS_VENV)/.installed
	$(ROS_PYTEST) -n 2 --dist loadfile -m "not long and not distribution"

test-ros-long: $(ROS_VENV)/.installed
	$(ROS_PYTEST) -m long

# The lowest version of each dependency that pyproject.toml allows, on the oldest Python.
test-lowest:
	$(OLDEST_PYTHON) -m venv --clear $(LOWEST)
	sed -n '/^dependencies/,/^]/s/ *"\(.*\)>=\([0-9.]*\).*/\1==\2/p' pyproject.toml > $(LOWEST)/lowest.txt
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check -c $(LOWEST)/lowest.txt --editable ".[test]"
	$(LOWEST)/bin/pytest -n 2 --ignore tests/ros --ignore tests/gazebo --ignore tests/examples --ignore tests/benchmarks

bench: $(VENV)/.installed
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[examples]"
	$(BIN)/python -m benchmarks.bench --only "$(ONLY)" --planners "$(PLANNERS)" --discard "$(DISCARD)" --jobs $(or $(JOBS),1)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The target is pip, not python: without the venv package, Debian's Python makes python and then fails.
$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	@touch $(VENV)/.installed $@

# The ROS wheels restart every Python of their venv, so they get their own. It borrows all else from the first.
$(ROS_VENV)/.installed: $(VENV)/.installed-dev
	$(BIN)/python -m venv --without-pip $(ROS_VENV)
	$(BIN)/python $(SITE) > "$$($(ROS_VENV)/bin/python $(SITE))/borrowed.pth"
	$(ROS_VENV)/bin/python -m pip install --quiet --disable-pip-version-check --no-compile --editable ".[ros-wheels]"
	@touch $@

# Whatever a broken-off attempt left goes first.
.gazebo/.installed:
	@test -n "$(CONDA)" || { echo "Gazebo comes from conda-forge. Install micromamba, mamba or conda, or name one with CONDA=." >&2; exit 1; }
	rm -rf .gazebo
	"$(CONDA)" create --yes --quiet --prefix "$(CURDIR)/.gazebo" --override-channels --channel conda-forge \
		$$(sed -n 's/^PACKAGES = "\(.*\)"/\1/p' sim/_gazebo/_process.py)
	@touch $@
