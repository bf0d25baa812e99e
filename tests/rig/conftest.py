import pytest

from evc.rig.line import load_line


@pytest.fixture
def make_line(tmp_path):
    """A line from the top-level keys in `text`, and those of the `[line]` table in `track`."""

    def make(text, track="length_m = 5000"):
        if "speeds" not in text:
            text = "speeds = [{from_m = 0, speed_kmh = 100}]\n" + text
        path = tmp_path / "line.toml"
        path.write_text(f"{text}\n[line]\n{track}\n")
        return load_line(path)

    return make
