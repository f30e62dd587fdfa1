import pytest

from multicap_bt._viewer._server import Address, Viewer
from tests.browsing import browser, page  # noqa: F401 (fixtures)


@pytest.fixture(scope="module")
def replay(faulty_run):
    with Viewer([faulty_run], Address(port=0)) as viewer:
        yield viewer
