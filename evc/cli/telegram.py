"""`evc telegram`: decode, encode, shape and deshape, one item a line."""

import contextlib
import io
import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import click

from evc.errors import InputError
from evc.files import detect_encoding
from evc.language import EncodeError, LanguageError, broken_conditions, shape
from evc.language.notation import parse_bits, without_comment
from evc.language.shaping import SHAPED_SIZES
from evc.language.workbench import Note, Workbench, unshape

_source = click.argument("source", default="-")
_version = click.option(
    "--system-version",
    metavar="X.Y",
    help="Of radio messages. By default that of the last message 32, or else 2.0 and then 1.x.",
)


@click.group()
def command() -> None:
    """Decode, encode, shape and deshape telegrams.

    SOURCE is a file with one item a line, the item itself, or - for standard input (the default).
    Bits are hex or base64. A bad line is named, the others are handled, and the exit status is 2.
    """


@command.command("decode")
@_source
@click.option("--json", "as_json", is_flag=True, help="One JSON object a line, for `encode`.")
@click.option("--radio", is_flag=True, help="The lines are radio messages.")
@click.option("--loop", is_flag=True, help="The lines are Euroloop messages.")
@_version
def _decode(
    source: str, as_json: bool, radio: bool, loop: bool, system_version: str | None
) -> None:
    """Show the variables of user bits, shaped bits or radio messages."""
    if radio and loop:
        raise InputError("--radio and --loop exclude each other")
    bench = Workbench(system_version, radio=radio, loop=loop)

    def handle(text: str, note: Note) -> str:
        decoded = bench.decode(parse_bits(text), note)
        return json.dumps(decoded.document()) if as_json else "\n".join([*decoded.lines(), ""])

    _each_item(source, handle)


@command.command("encode")
@_source
@click.option("--radio", is_flag=True, help="Accept only radio messages.")
@_version
def _encode(source: str, radio: bool, system_version: str | None) -> None:
    """Turn the JSON of `decode --json` into user bits or radio messages."""
    bench = Workbench(system_version, radio=radio)
    _each_item(source, lambda text, note: bench.encode(text, note).hex().upper(), of_json=True)


@command.command("shape")
@_source
def _shape(source: str) -> None:
    """Turn user bits (104 or 27 bytes) into what a balise transmits."""
    _each_item(source, lambda text, _: shape(parse_bits(text)).hex().upper())


@command.command("deshape")
@_source
def _deshape(source: str) -> None:
    """Turn shaped bits, or a stream that repeats them, into user bits."""

    def handle(text: str, note: Note) -> str:
        data = parse_bits(text)
        reception = unshape(data, note)
        if SHAPED_SIZES.get(len(data)) is reception.size and not reception.offset:
            for condition in broken_conditions(data):
                name = str(condition.name).lower().replace("_", "-")
                note(f"it breaks the {name} condition, which a transmitter must meet")
        return reception.user_bits.hex().upper()

    _each_item(source, handle)


def _each_item(source: str, handle: Callable[[str, Note], str], *, of_json: bool = False) -> None:
    name, lines = _open(source, of_json)
    handled = failed = 0
    for number, text in _documents(lines) if of_json else _uncommented(lines):
        place = f"{name}: line {number}"
        notes: list[str] = []
        try:
            click.echo(handle(text, notes.append))
            handled += 1
        except (InputError, LanguageError, EncodeError) as error:
            click.echo(f"Error: {place}: {error}", err=True)
            failed += 1
        else:
            for note in notes:
                click.echo(f"Note: {place}: {note}", err=True)
    if failed:
        raise click.exceptions.Exit(2)
    if not handled:
        raise InputError(f"{name}: it holds nothing but blank lines and comments")


def _open(source: str, of_json: bool) -> tuple[str, Iterable[str]]:
    if source == "-":
        stdin = sys.stdin.buffer
        if not isinstance(stdin, io.BufferedReader):
            stdin = io.BufferedReader(io.BytesIO(stdin.read()))
        return "standard input", _lines("standard input", stdin)
    try:
        return source, _lines(source, Path(source).open("rb"))
    except OSError as error:
        if _is_item(source, of_json):
            return "the argument (no file has that name)", source.splitlines()
        raise InputError(f"{source}: {error.strerror}") from None


def _is_item(source: str, of_json: bool) -> bool:
    """Whether an argument that names no file was meant as data, even if as faulty data."""
    if of_json:
        return source.lstrip().startswith("{")
    with contextlib.suppress(InputError):
        # A path can pass for base64, but not for a message: the shortest takes 14 digits.
        return len(parse_bits(without_comment(source))) >= 8 and not source.startswith("/")
    return re.match(r"\s*(0[xX]|[0-9A-Fa-f\s]{6})[^.]*$", source) is not None


def _lines(name: str, file: io.BufferedReader) -> Iterator[str]:
    try:
        encoding = detect_encoding(file.peek(4)[:4]) or "utf-8"
        # The data is ASCII, so a wrong guess spoils only comments, or makes a bad line.
        with io.TextIOWrapper(file, encoding, errors="replace") as text:
            yield from text
    except OSError as error:
        raise InputError(f"{name}: {error.strerror}") from None


def _uncommented(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(lines, 1):
        if text := without_comment(line):
            yield number, text


def _documents(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """One object a line; or, as a pretty-printer leaves them, from a lone bracket to its mate."""
    numbered = enumerate(lines, 1)
    for number, line in numbered:
        block = [line.lstrip("\ufeff")]
        if closer := {"{": "}", "[": "]"}.get(block[0].rstrip()):
            for _, more in numbered:
                block.append(more)
                if more.rstrip() == closer:
                    break
        if without_comment(line):
            yield number, "".join(block)
