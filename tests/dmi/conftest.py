from contextlib import ExitStack, closing

import pytest

from support.stage import BenchStage


@pytest.fixture
def staged():
    with ExitStack() as stack:
        yield lambda bench, **options: stack.enter_context(closing(BenchStage(bench, **options)))
