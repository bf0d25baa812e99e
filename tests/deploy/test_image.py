"""The image command, on a small stand-in with the stock partition layout."""

import lzma
import os
import random
import shutil
import stat
from pathlib import Path

import pytest
from click.testing import CliRunner

from deploy import image
from deploy.bundle import write_archive
from deploy.tools import PI_FILES, BadInput
from support.cards import BOOT_START_MIB, MIB, write_stock_image
from support.programs import call

BOOT_MIB = 34
ROOT_OFFSET = (BOOT_START_MIB + BOOT_MIB) * MIB
WHEEL = "evc-bundle/wheels/3.11/evc-0.1.0-cp311-cp311-linux_aarch64.whl"
CONTENT = random.Random(1).randbytes(3 * MIB)


def stock(folder, release="bookworm", machine="aarch64-linux-gnu", root_mib=16):
    root = folder / "root"
    for name in ("etc/systemd/system", "opt", f"usr/lib/{machine}"):
        (root / name).mkdir(parents=True)
    (root / "usr/lib/os-release").write_text(f'NAME="Debian"\nVERSION_CODENAME={release}\n')
    write_stock_image(folder / "stock.img", root, boot_mib=BOOT_MIB, root_mib=root_mib)
    return folder / "stock.img"


@pytest.fixture(scope="module")
def bundle(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bundle")
    shutil.copytree(PI_FILES, folder / "evc-bundle")
    (folder / WHEEL).parent.mkdir(parents=True)
    (folder / WHEEL).write_bytes(CONTENT)
    write_archive(folder / "evc-bundle", folder / "bundle.tar")
    return folder / "bundle.tar"


def make(source, bundle, output):
    arguments = source, "--bundle", bundle, "--output", output
    return CliRunner().invoke(image.command, list(map(str, arguments)))


@pytest.mark.parametrize("compressed", [False, True])
def test_the_new_image_holds_the_bundle_and_starts_its_installer(tmp_path, bundle, compressed):
    source, output = stock(tmp_path), tmp_path / "my cards" / "evc.img"
    before = source.read_bytes()
    if compressed:
        source = tmp_path / "stock.img.xz"
        source.write_bytes(lzma.compress(before, preset=0))
    result = make(source, bundle, output)
    assert result.exit_code == 0, result.output
    assert (tmp_path / "stock.img").read_bytes() == before
    assert [path.name for path in output.parent.iterdir()] == ["evc.img"]
    after = output.read_bytes()
    assert (len(after), after[:ROOT_OFFSET] == before[:ROOT_OFFSET]) == (len(before), True)

    root, copy = f"{output}?offset={ROOT_OFFSET}", tmp_path / "copy"
    copy.mkdir()
    call("e2fsck", "-fn", root)
    call("debugfs", "-R", f"rdump /etc /opt {copy}", root)
    assert (copy / "opt" / WHEEL).read_bytes() == CONTENT
    call("sha256sum", "--check", "SHA256SUMS", cwd=copy / "opt/evc-bundle")
    wanted = (copy / "etc/systemd/system/multi-user.target.wants/evc-first-boot.service").readlink()
    unit = (copy / wanted.relative_to("/")).read_text()
    installer = unit.partition("ExecStart=/")[2].split()[0]
    assert stat.S_IMODE((copy / installer).stat().st_mode) == 0o755
    assert b"User:     0   Group:     0" in call("debugfs", "-R", f"stat /{installer}", root)
    assert "holds a bundle already" in make(output, bundle, tmp_path / "again.img").stderr


def cut_short(folder):
    os.truncate(path := stock(folder), ROOT_OFFSET + MIB)
    return path


def written(content):
    return lambda folder: (folder / "stock.img").write_bytes(content) and folder / "stock.img"


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (lambda folder: stock(folder, release="bullseye"), "it holds bullseye"),
        (lambda folder: stock(folder, release="trixie"), "no wheels for trixie"),
        (lambda folder: stock(folder, machine="arm-linux-gnueabihf"), "not a 64-bit system"),
        (lambda folder: stock(folder, root_mib=3), "no room for /opt/evc-bundle/wheels"),
        (cut_short, "cut short"),
        (written(lzma.compress(CONTENT[:9999])[:5000]), "damaged or cut short"),
        (written(b"<html>Not found</html>"), "not a Raspberry Pi OS image"),
        (lambda folder: folder / "absent.img", "not a file"),
    ],
)
def test_an_unfit_image_is_refused_and_nothing_is_left(tmp_path, bundle, source, message):
    (tmp_path / "out").mkdir()
    result = make(source(tmp_path), bundle, tmp_path / "out" / "evc.img")
    assert (result.exit_code, list((tmp_path / "out").iterdir())) == (2, [])
    assert message in result.stderr


def test_a_bundle_that_is_cut_short_is_refused(tmp_path, bundle):
    (tmp_path / "half.tar").write_bytes(bundle.read_bytes()[:MIB])
    result = make(stock(tmp_path), tmp_path / "half.tar", tmp_path / "evc.img")
    assert (result.exit_code, "not a whole bundle" in result.stderr) == (2, True)


@pytest.mark.parametrize("create", [Path.touch, lambda path: path.symlink_to("gone"), os.mkfifo])
def test_nothing_that_exists_is_written_to(tmp_path, bundle, create):
    create(output := tmp_path / "evc.img")
    before = output.lstat()
    result = make(stock(tmp_path), bundle, output)
    assert (result.exit_code, output.lstat()[:7]) == (2, before[:7])
    assert "it exists" in result.stderr


def test_a_block_device_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "is_block_device", lambda path: path.name == "card")
    with pytest.raises(BadInput, match="never writes to a device"):
        image.require_new_file(tmp_path / "card")
