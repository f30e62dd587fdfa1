"""These tests speak real DDS. `make test-ros` runs them, and turns any skip into a failure."""

import itertools
import os
import socket
import subprocess
from importlib.util import find_spec

import pytest

from tests.ros.processes import SHARED, SIM_TIME, Site

REQUIRED = os.environ.get("MULTICAP_ROS_TESTS") == "required"

_DOMAINS = itertools.cycle(range(1, 11))


def hindrance():
    if not find_spec("rclpy"):
        return "rclpy is not installed: run make test-ros"
    if len(socket.if_nameindex()) > 1:  # some kernels give every namespace a few dormant tunnels
        up = subprocess.run(["ip", "-o", "link", "show", "up"], capture_output=True, text=True).stdout
        if len(up.splitlines()) > 1:
            return "DDS could leave this machine: run make test-ros"
    return None


class Unrunnable(pytest.Module):
    def collect(self):
        if REQUIRED:
            pytest.fail(hindrance(), pytrace=False)
        pytest.skip(hindrance())


def pytest_pycollect_makemodule(module_path, parent):
    return Unrunnable.from_parent(parent, path=module_path) if hindrance() else None


def pytest_runtest_setup(item):
    if item.get_closest_marker("shared") and not SHARED.is_dir():
        pytest.skip("the audit and the real scans are absent: set MULTICAP_SHARED")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if REQUIRED and report.skipped and not (item.get_closest_marker("shared") and not SHARED.is_dir()):
        report.outcome, report.longrepr = "failed", f"a ROS test was skipped: {report.longrepr}"
    return report


@pytest.fixture(scope="module", autouse=True)
def domain(tmp_path_factory):
    """Each file has a ROS domain that no other worker uses."""
    worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:])
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ROS_DOMAIN_ID", str(10 * worker + next(_DOMAINS)))
        patch.setenv("ROS_HOME", str(tmp_path_factory.mktemp("ros")))
        yield


@pytest.fixture
def site(tmp_path):
    with Site(tmp_path) as site:
        yield site


@pytest.fixture(scope="module")
def module_site(tmp_path_factory):
    with Site(tmp_path_factory.mktemp("site")) as site:
        yield site


@pytest.fixture
def bus():
    from tests.ros.bus import Bus

    with Bus() as bus:
        yield bus


@pytest.fixture
def sim():
    """A bus whose clock stands still until it is set."""
    from tests.ros.bus import Bus

    with Bus(ros_args=SIM_TIME) as bus:
        bus.set_time(100.0)
        yield bus
