import pytest

from evc.language import Record


@pytest.fixture
def header():
    """A balise header of version 2.0."""
    return Record(
        Q_UPDOWN=1, M_VERSION=32, Q_MEDIA=0, N_PIG=1, N_TOTAL=2, M_DUP=0, M_MCOUNT=7,
        NID_C=426, NID_BG=352, Q_LINK=1,
    )  # fmt: skip
