import pytest

from tests.browsing import browser, page  # noqa: F401 (fixtures)
from tests.recorded import write_flat


@pytest.fixture
def flat(tmp_path):
    return write_flat(tmp_path)
