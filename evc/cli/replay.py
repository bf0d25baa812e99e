"""evc replay"""

import io
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO

import click

from evc.errors import InputError
from evc.files import detect_encoding, locate
from evc.onboard.unit import OnBoard
from evc.recording import MAX_LINE_BYTES, encode_outputs, read_inputs
from evc.train import load_train


@click.command("replay")
@click.argument("source", metavar="[INPUT | -]", default="-")
@click.option("--train", "train_file", required=True, metavar="FILE", help="The train file.")
def command(source: str, train_file: str) -> None:
    """Run the bare on-board as a JSON Lines filter: one line in and one out for each cycle."""
    on_board = OnBoard(load_train(locate("trains", train_file)))
    name = "standard input" if source == "-" else source
    with ExitStack() as stack:
        try:
            file = (
                sys.stdin.buffer if source == "-" else stack.enter_context(Path(source).open("rb"))
            )
        except OSError as error:
            raise InputError(f"{source}: {error.strerror}") from None
        for inputs in read_inputs(_lines(file), name):
            sys.stdout.buffer.write(encode_outputs(on_board.step(inputs)))
            sys.stdout.buffer.flush()


def _lines(file: BinaryIO) -> Iterator[bytes]:
    """In UTF-8, without waiting for more than the line: a test bench may be closing the loop."""
    head = file.peek(4)[:4] if isinstance(file, io.BufferedReader) else b""
    if (encoding := detect_encoding(head)) in (None, "utf-8-sig"):
        return iter(lambda: file.readline(MAX_LINE_BYTES + 1), b"")
    text = io.TextIOWrapper(file, encoding, errors="replace")
    return iter(lambda: text.readline(MAX_LINE_BYTES + 1).encode(), b"")
