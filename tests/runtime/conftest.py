import pytest

from support.rigs import FakeBus, FakeHeader, HurriedClock, use_memory_cable


@pytest.fixture
def header(monkeypatch, tmp_path):
    return FakeHeader(monkeypatch, tmp_path / "gpiochip0")


@pytest.fixture
def bus(monkeypatch):
    return FakeBus(monkeypatch)


@pytest.fixture
def clock(monkeypatch):
    use_memory_cable(monkeypatch)
    return HurriedClock()
