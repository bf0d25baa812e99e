from xml.etree import ElementTree

import numpy as np
import pytest
from click.testing import CliRunner

from evc.cli import main
from evc.curve_case import load_case
from evc.pictures.curves import draw_curves

TRAIN = """
[train]
length_m = 200
max_speed_kmh = 160
brake_position = "passenger_p"
emergency_brake = [[0, 1.0]]
kdry = [1.0]
kwet = [1.0]
emergency_build_up_s = 2.0
service_brake = [[0, 0.8]]
service_build_up_s = 3.0
traction_cut_off_s = 1.0
traction_cut_off_interface = true
service_brake_interface = true
"""
EOA = '[target]\nkind = "eoa"\nlocation_m = 5000\nsvl_m = 5020\n'
LOA = '[target]\nkind = "loa"\nlocation_m = 5000\nspeed_kmh = {}\n'


@pytest.fixture
def case(tmp_path):
    def write(text):
        (tmp_path / "case.toml").write_text(TRAIN + text)
        return tmp_path / "case.toml"

    return write


def lines(path):
    axes = draw_curves(load_case(path)).axes[0]
    return {line.get_label(): line.get_xydata() for line in axes.lines}


def plot(path, name):
    return CliRunner().invoke(main, ["curves", str(path), "--plot", str(path.parent / name)])


def test_each_limit_passes_through_its_location(case):
    """At 20 m/s: v²/2a to the foot, then 2 s to the EBI, 3 s to an SBI, 2 s, 4 s and 5 s."""
    drawn = lines(case(EOA))
    expected = {"EBD": 4820, "EBI": 4780, "SBI2": 4720, "SBD": 4750, "SBI1": 4690}
    for name, location in (expected | {"W": 4650, "P": 4610, "I": 4510}).items():
        assert np.interp(72, drawn[name][:, 1], drawn[name][:, 0]) == pytest.approx(
            location, abs=0.1
        )


def test_towards_an_loa_the_limits_join_the_ceilings_of_both_speeds(case):
    drawn = lines(case(LOA.format(80)))
    assert "SBD" not in drawn
    ceilings = {"P": (80, 160), "W": (84, 165), "SBI2": (85.5, 167.75), "EBI": (87.5, 171.25)}
    for name, speeds in ceilings.items():
        assert (drawn[name][0, 1], drawn[name][-1, 1]) == pytest.approx(speeds)


def test_the_gradient_is_drawn_beneath(case):
    path = case(EOA + "[track]\ngradients = [[0, 4], [4500, -7], [9000, 1]]\n")
    values, edges, _ = draw_curves(load_case(path)).axes[1].patches[0].get_data()
    assert (list(values), edges[1]) == ([4, -7], 4500)


def test_the_suffix_chooses_the_format_and_the_table_is_still_printed(case):
    path = case(EOA)
    assert "SBI2" in plot(path, "curves.PNG").stdout
    assert (path.parent / "curves.PNG").read_bytes().startswith(b"\x89PNG")
    plot(path, "curves.svg")
    assert {"EBD", "SvL"} <= set(ElementTree.parse(path.parent / "curves.svg").getroot().itertext())


@pytest.mark.parametrize(
    "text",
    [LOA.format(200), LOA.format(0), EOA + "[track]\ngradients = [[-1e7, -200]]\n"],
    ids=["no need to brake", "an LOA of 0", "too steep to brake"],
)
def test_odd_cases_are_drawn(case, text):
    path = case(text)
    assert plot(path, "curves.svg").exit_code == 0
    assert ">EBI<" in (path.parent / "curves.svg").read_text()


@pytest.mark.parametrize(("name", "cause"), [("a.jpg", ".png or .svg"), ("no/a.svg", "No such")])
def test_a_file_that_cannot_be_written_is_bad_input(case, name, cause):
    result = plot(case(EOA), name)
    assert (result.exit_code, result.stdout) == (2, "")
    assert name in result.stderr
    assert cause in result.stderr
