"""`evc curves` against the ERA braking-curve tool."""

import csv
import io

from click.testing import CliRunner

from evc.cli import main
from support.shared import shared


def test_every_value_is_within_25_cm():
    differences = []
    for case in sorted(shared("vectors/era").glob("*.toml")):
        expected = list(csv.DictReader(io.StringIO(case.with_suffix(".csv").read_text())))
        speeds = ",".join(row["speed_kmh"] for row in expected)
        result = CliRunner().invoke(main, ["curves", str(case), "--csv", "--speeds", speeds])
        for theirs, ours in zip(expected, csv.DictReader(io.StringIO(result.stdout)), strict=True):
            differences += [
                (abs(float(ours[name]) - float(value)), case.stem, theirs["speed_kmh"], name)
                for name, value in theirs.items()
                if value and name != "speed_kmh"
            ]
    assert len(differences) == 1407
    assert max(differences)[0] <= 0.25, max(differences)
