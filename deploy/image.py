"""`make image`: a copy of a stock Raspberry Pi OS image that installs the bundle at its first boot.

It writes one new regular file, with no mount and no need for root.
"""

import lzma
import os
import re
import struct
import tarfile
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from deploy.bundle import DEFAULT_BUNDLE, FOLDER
from deploy.tools import CHECKOUT, PYTHONS, BadInput, find, run

_UNIT = "evc-first-boot.service"
_UNITS = "/etc/systemd/system"
_WORK_IMAGE = "work.img"
_CHUNK_BYTES = 1 << 20
_SECTOR_BYTES = 512
_XZ = b"\xfd7zXZ\0"
_PARTITION = struct.Struct("<4xB3xII")  # of the MBR: type, first sector, sectors
_FAT, _LINUX = (0x0B, 0x0C, 0x0E), 0x83


@click.command()
@click.argument("stock", type=click.Path(path_type=Path))
@click.option("--bundle", type=click.Path(path_type=Path), default=DEFAULT_BUNDLE)
@click.option("--output", type=click.Path(path_type=Path), default=CHECKOUT / "dist" / "evc.img")
def command(stock: Path, bundle: Path, output: Path) -> None:
    """Write an image that starts the lamp demonstration, from STOCK (.img or .img.xz, 64-bit)."""
    require_new_file(output)
    for path, remedy in ((stock, "download Raspberry Pi OS"), (bundle, "run `make bundle`")):
        if not path.is_file():
            raise BadInput(f"{path}: not a file; {remedy} first")
    find("debugfs")
    try:
        output.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=output.parent, prefix=".evc-image-") as name:
            scratch = Path(name)
            _unpack_bundle(bundle, scratch)
            _copy_image(stock, scratch / _WORK_IMAGE)
            root = _RootPartition(scratch, _root_offset(scratch / _WORK_IMAGE, stock))
            release = _release(root, stock)
            if not (scratch / FOLDER / "wheels" / PYTHONS[release]).is_dir():
                raise BadInput(f"{bundle}: it has no wheels for {release}")
            _add_bundle(root, scratch, stock)
            require_new_file(output)
            (scratch / _WORK_IMAGE).rename(output)
    except OSError as error:
        raise click.ClickException(f"{error.filename or output}: {error.strerror}") from None
    click.echo(f"Wrote {output} ({release}). Flash it with your usual tool.")


def require_new_file(output: Path) -> None:
    if output.is_block_device() or output.resolve().is_relative_to("/dev"):
        raise BadInput(f"{output}: this command never writes to a device; name a new file")
    if os.path.lexists(output):
        raise BadInput(f"{output}: it exists; remove it, or name a new file")


class _RootPartition:
    """The ext4 partition of the work image, through debugfs, which exits with 0 whatever fails."""

    def __init__(self, scratch: Path, offset: int) -> None:
        self._scratch = scratch
        self._name = f"{_WORK_IMAGE}?offset={offset}"

    def ask(self, request: str) -> str:
        return run("debugfs", "-R", request, self._name, cwd=self._scratch)

    def exists(self, path: str) -> bool:
        return "Inode:" in self.ask(f"stat {path}")

    def change(self, requests: list[str]) -> None:
        (self._scratch / "requests").write_text("\n".join(requests) + "\n")
        run("debugfs", "-w", "-f", "requests", self._name, cwd=self._scratch)

    def check(self) -> None:
        run("e2fsck", "-f", "-n", self._name, cwd=self._scratch)


def _unpack_bundle(bundle: Path, scratch: Path) -> None:
    try:
        with tarfile.open(bundle) as archive:
            for member in archive:
                if not re.fullmatch(rf"{FOLDER}(/\w[\w.+-]*)*", member.name):
                    raise tarfile.TarError(f"it holds {member.name}")
                if member.isfile() and (content := archive.extractfile(member)):
                    (scratch / member.name).parent.mkdir(parents=True, exist_ok=True)
                    (scratch / member.name).write_bytes(content.read())
    except tarfile.TarError:
        raise BadInput(f"{bundle}: not a whole bundle; run `make bundle`") from None


def _copy_image(stock: Path, copy: Path) -> None:
    with stock.open("rb") as file:
        compressed = file.read(len(_XZ)) == _XZ
    zeros = bytes(_CHUNK_BYTES)
    try:
        with lzma.open(stock) if compressed else stock.open("rb") as source, copy.open("xb") as out:
            while chunk := source.read(_CHUNK_BYTES):
                if chunk == zeros:
                    out.seek(len(chunk), os.SEEK_CUR)
                else:
                    out.write(chunk)
            out.truncate()
    except (lzma.LZMAError, EOFError):
        raise BadInput(f"{stock}: the file is damaged or cut short; download it again") from None


def _root_offset(image: Path, stock: Path) -> int:
    with image.open("rb") as file:
        record = file.read(_SECTOR_BYTES).ljust(_SECTOR_BYTES, b"\0")
    (boot_type, _, _), (root_type, start, sectors) = _PARTITION.iter_unpack(record[446:478])
    if record[510:] != b"\x55\xaa" or boot_type not in _FAT or root_type != _LINUX:
        raise BadInput(f"{stock}: not a Raspberry Pi OS image, with a FAT and a Linux partition")
    if (start + sectors) * _SECTOR_BYTES > image.stat().st_size:
        raise BadInput(f"{stock}: the file is cut short; download it again")
    return int(start * _SECTOR_BYTES)


def _release(root: _RootPartition, stock: Path) -> str:
    named = re.search(r'^VERSION_CODENAME="?(\w+)', root.ask("cat /usr/lib/os-release"), re.M)
    if not named or named[1] not in PYTHONS:
        found = named[1] if named else "an unknown system"
        raise BadInput(f"{stock}: it holds {found}; use Raspberry Pi OS Bookworm or Trixie")
    if not root.exists("/usr/lib/aarch64-linux-gnu"):
        raise BadInput(f"{stock}: it is not a 64-bit system; download the arm64 image")
    if root.exists(f"/opt/{FOLDER}"):
        raise BadInput(f"{stock}: it holds a bundle already; start from the stock image")
    return named[1]


def _add_bundle(root: _RootPartition, scratch: Path, stock: Path) -> None:
    files = {f"{_UNITS}/{_UNIT}": Path(FOLDER, _UNIT)}
    folders = ["/opt", f"/opt/{FOLDER}", f"{_UNITS}/multi-user.target.wants"]
    for path in sorted((scratch / FOLDER).rglob("*")):
        relative = path.relative_to(scratch)
        if path.is_dir():
            folders.append(f"/opt/{relative}")
        else:
            files[f"/opt/{relative}"] = relative
    link = f"{_UNITS}/multi-user.target.wants/{_UNIT}"
    requests = [f"mkdir {folder}" for folder in folders if not root.exists(folder)]
    for target, source in files.items():
        (scratch / source).chmod(0o755 if source.suffix == ".sh" else 0o644)  # debugfs copies it
        requests += [f"cd {Path(target).parent}", f"write {source} {source.name}"]
    root.change([*requests, f"symlink {link} {_UNITS}/{_UNIT}"])

    for target, source in files.items():
        (scratch / "back").write_bytes(b"")
        root.ask(f"dump {target} back")
        if (scratch / "back").read_bytes() != (scratch / source).read_bytes():
            raise BadInput(f"{stock}: its root partition has no room for {target}")
    if not root.exists(link):
        raise BadInput(f"{stock}: its root partition has no room for {link}")
    root.check()


if __name__ == "__main__":
    command()
