"""These tests run the real Gazebo. `make test-gazebo` runs them, and turns any skip into a failure."""

import os

import pytest

from multicap_bt.sim._gazebo._process import find_gazebo
from multicap_bt.sim._simulator import SimulatorError


@pytest.fixture(scope="session", autouse=True)
def installation():
    try:
        return find_gazebo()
    except SimulatorError as error:
        pytest.skip(str(error))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("MULTICAP_GAZEBO_TESTS") == "required":
        report.outcome, report.longrepr = "failed", f"a Gazebo test was skipped: {report.longrepr}"
    return report
