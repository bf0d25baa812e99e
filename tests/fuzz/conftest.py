import pytest

from support.generators import ROUNDS
from support.limits import processor_time_limit


@pytest.fixture(autouse=True)
def _no_hang():
    with processor_time_limit(10 * ROUNDS):
        yield
