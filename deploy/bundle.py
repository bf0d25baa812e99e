"""`make bundle`: the installer with every arm64 wheel that it needs, for a Pi with no network."""

import hashlib
import shutil
import sys
import tarfile
import tomllib
import zipfile
from collections.abc import Iterator, Sequence
from importlib.metadata import PathDistribution
from pathlib import Path
from tempfile import TemporaryDirectory

import click
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name, parse_wheel_filename

from deploy.cross import build_wheels, unpack_root
from deploy.tools import CHECKOUT, PI_FILES, PYTHONS, run

FOLDER = "evc-bundle"
DEFAULT_BUNDLE = CHECKOUT / "dist" / f"{FOLDER}.tar"

_SOURCES = ("evc", "firmware_io", "config", "setup.py", "pyproject.toml", "README.md")
_BOOKWORM_GLIBC = 36
_PLATFORMS = [
    "manylinux2014",
    *(f"manylinux_2_{minor}" for minor in range(17, _BOOKWORM_GLIBC + 1)),
]


@click.command()
@click.option(
    "--release",
    "releases",
    type=click.Choice(list(PYTHONS)),
    multiple=True,
    help="Build for this release of Raspberry Pi OS alone.",
)
@click.option("--output", type=click.Path(dir_okay=False, path_type=Path), default=DEFAULT_BUNDLE)
def command(releases: Sequence[str], output: Path) -> None:
    """Build the offline bundle. This needs a network, mmdebstrap and the arm64 cross-compiler."""
    with TemporaryDirectory() as scratch:
        bundle, source = Path(scratch, FOLDER), Path(scratch, "source")
        shutil.copytree(PI_FILES, bundle)
        _copy_source(source)
        for release in releases or PYTHONS:
            click.echo(f"Building the wheels for {release} (Python {PYTHONS[release]})")
            _gather_wheels(release, source, bundle / "wheels" / PYTHONS[release])
        write_archive(bundle, output)
    click.echo(f"Wrote {output} ({output.stat().st_size / 1e6:.0f} MB)")


def write_archive(bundle: Path, output: Path) -> None:
    sums = [
        f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {path.relative_to(bundle)}\n"
        for path in sorted(bundle.rglob("*"))
        if path.is_file()
    ]
    (bundle / "SHA256SUMS").write_text("".join(sums))
    output.parent.mkdir(parents=True, exist_ok=True)
    with tarfile.open(output, "w") as archive:
        archive.add(bundle, FOLDER, filter=_as_root)


def _as_root(member: tarfile.TarInfo) -> tarfile.TarInfo:
    member.uid = member.gid = 0
    member.uname = member.gname = "root"
    member.mode = 0o755 if member.isdir() or member.name.endswith(".sh") else 0o644
    return member


def _copy_source(source: Path) -> None:
    """The build then leaves nothing in the checkout, and takes none of the host's modules."""
    source.mkdir()
    built = shutil.ignore_patterns("*.so", "__pycache__")
    for path in (CHECKOUT / name for name in _SOURCES):
        if path.is_dir():
            shutil.copytree(path, source / path.name, ignore=built)
        else:
            shutil.copy(path, source)


def _gather_wheels(release: str, source: Path, wheels: Path) -> None:
    python = PYTHONS[release]
    project = tomllib.loads((source / "pyproject.toml").read_text())["project"]
    root = unpack_root(CHECKOUT / "build" / "arm64" / release, release, ["libpython3-dev"])
    wheels.mkdir(parents=True)
    build_wheels([source, *project["optional-dependencies"]["pi"]], release, root, wheels)
    for setuptools_output in (source / "build").glob("*.linux-aarch64*"):
        shutil.rmtree(setuptools_output)

    # A Pi 5 takes rpi-lgpio from the system, which ships it: lgpio has no wheel for Python 3.13.
    # pip judges markers by the host's Python, so what it leaves out is asked for again.
    target = [f"--python-version={python}", *(f"--platform={each}_aarch64" for each in _PLATFORMS)]
    while missing := list(_missing_requirements(wheels, python)):
        download = "-m", "pip", "download", "--only-binary=:all:", *target, "-d", wheels
        run(sys.executable, *download, *missing)


def _missing_requirements(wheels: Path, python: str) -> Iterator[str]:
    target = {"python_version": python, "python_full_version": f"{python}.0", "extra": ""}
    target |= {"platform_machine": "aarch64", "sys_platform": "linux"}
    present = {parse_wheel_filename(wheel.name)[0]: wheel for wheel in wheels.iterdir()}
    for wheel in present.values():
        (info,) = (each for each in zipfile.Path(wheel).iterdir() if ".dist-info" in each.name)
        for needed in map(Requirement, PathDistribution(info).requires or ()):
            applies = needed.marker is None or needed.marker.evaluate(target)
            if applies and canonicalize_name(needed.name) not in present:
                yield f"{needed.name}{needed.specifier}"


if __name__ == "__main__":
    command()
