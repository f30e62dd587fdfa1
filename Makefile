PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
ROS_VENV ?= .venv-ros
OLDEST_PYTHON ?= python3.10
LOWEST ?= .venv-lowest
ROS_PYTEST := MULTICAP_ROS_TESTS=required tests/ros/isolated $(ROS_VENV)/bin/python -m pytest tests/ros
SITE := -c "import sysconfig; print(sysconfig.get_path('purelib'))"

.PHONY: bench demo test test-ros test-ros-long test-lowest lint

demo: $(VENV)/.installed
	$(BIN)/multicap rehearse

test: $(VENV)/.installed-dev
	$(BIN)/pytest -n 2 --ignore tests/ros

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
	$(LOWEST)/bin/pytest -n 2 --ignore tests/ros --ignore tests/examples --ignore tests/benchmarks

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
