"""`evc telegram`, as a user runs it."""

import base64
import json

import pytest
from click.testing import CliRunner

from evc.cli import main
from support.shared import shared

# A header of version 2.0, a TSR of 40 km/h from 100 m on, and packet 255.
TELEGRAM = "A01403B540B0505023A120190064047F80"
DATA = bytes.fromhex(TELEGRAM)


def run(*arguments, stdin=None):
    return CliRunner().invoke(main, ["telegram", *arguments], stdin, catch_exceptions=False)


def output(*arguments, lines):
    result = run(*arguments, stdin="\n".join(lines))
    assert result.exit_code == 0, result.stderr
    return result.stdout.splitlines()


def vectors(name, key):
    items = map(json.loads, shared(f"vectors/{name}.jsonl").read_text().splitlines())
    return [item for item in items if key(item)]


@pytest.fixture
def balises():
    return vectors("amsterdam_utrecht", lambda item: "user_hex" in item and item["packets"])


@pytest.fixture
def radio():
    return vectors("amsterdam_utrecht", lambda item: "user_hex" not in item)


def listed(items):
    return [{"header": item["header"], "packets": item["packets"]} for item in items]


def test_decoding_shows_raw_values_and_meanings():
    words = [" ".join(line.split()) for line in run("decode", TELEGRAM).stdout.splitlines()]
    assert "V_TSR 8 limit of the TSR: 40 km/h" in words
    assert "D_TSR 100 to the TSR: 100 m" in words


@pytest.mark.parametrize(
    ("key", "back"), [("user_hex",) * 2, ("shaped_hex", "user_hex"), ("hex",) * 2]
)
def test_telegrams_go_through_json_to_the_same_bits(balises, key, back):
    documents = output("decode", "--json", lines=[item[key] for item in balises])
    assert listed(map(json.loads, documents)) == listed(balises)
    assert output("encode", lines=documents) == [item[back] for item in balises]


@pytest.mark.parametrize("first", [0, 1])  # with and without the message that names the version
def test_messages_go_through_json_to_the_same_bits(radio, first):
    bits = [item["hex"] for item in radio[first:]]
    documents = output("decode", "--radio", "--json", lines=bits)
    assert list(map(json.loads, documents)) == listed(radio[first:])
    assert output("encode", lines=documents) == bits


def test_a_stated_version_is_never_second_guessed(radio):
    stop = next(item["hex"] for item in radio if item["header"]["NID_MESSAGE"] == 15)
    assert "taken as system version 1" in run("decode", "--radio", stop).stderr
    assert run("decode", "--radio", "--system-version", "2.0", stop).exit_code == 2


def test_a_short_telegram_stays_short():
    short = TELEGRAM[:-2] + "FF" * 10 + "C0"
    (document,) = output("decode", "--json", lines=[short[:-1]])
    assert json.loads(document)["size"] == "short"
    assert output("encode", lines=[json.dumps(json.loads(document), indent=2)]) == [short]


def test_shape_and_deshape():
    pairs = vectors("subset036", bool)
    user = [pair["user_hex"] for pair in pairs]
    assert output("deshape", lines=[pair["shaped_hex"] for pair in pairs]) == user
    assert output("deshape", lines=output("shape", lines=user)) == user


def test_an_inverted_stream_is_received(balises):
    inverted = f"{~int(balises[0]['shaped_hex'], 16) >> 1 & (1 << 1023) - 1:01023b}"
    result = run("deshape", f"{int((inverted * 3)[77:][:1600], 2):0400x}")
    assert result.stdout.split() == [balises[0]["user_hex"]]
    assert "inversion bit set" in result.stderr


@pytest.mark.parametrize(
    "content",
    [
        TELEGRAM.lower().encode(),
        f"0x{TELEGRAM}  # a TSR".encode(),
        f"// Überleitstelle\r\n\r\n  {DATA.hex(' ')}\t\r\n".encode("cp1252"),
        ", ".join(map(hex, DATA)).encode(),
        DATA.hex(":").encode(),
        f"{TELEGRAM}\r\n".encode("utf-8-sig"),
        f"{TELEGRAM}\r\n".encode("utf-16"),
        base64.b64encode(DATA),
    ],
)
def test_bits_are_taken_as_people_paste_them(tmp_path, content):
    (path := tmp_path / "telegrams.txt").write_bytes(content)
    expected = run("decode", TELEGRAM).stdout
    assert "V_TSR" in expected
    assert run("decode", str(path)).stdout == run("decode", stdin=content).stdout == expected


def test_bad_lines_are_named_and_good_ones_handled():
    lines = [
        TELEGRAM,
        TELEGRAM.replace("0", "O", 1),
        "",
        TELEGRAM[:-1],
        TELEGRAM[:-4],
        "00" * 128,
        TELEGRAM,
    ]
    result = run("decode", "--json", stdin="\n".join(lines))
    assert (result.exit_code, len(result.stdout.splitlines())) == (2, 2)
    causes = [
        "2: 'O' is not",
        "4: 33 hex digits",
        "5: L_PACKET at bit 60",
        "6: the synchronisation",
    ]
    for line, cause in zip(result.stderr.splitlines(), causes, strict=True):
        assert line.startswith(f"Error: standard input: line {cause}")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"L_PACKET", 71', '"L_PACKET", 70', "L_PACKET is 71, not 70"),
        ('"V_TSR", 8', '"V_TSR", 121', "V_TSR: 121 is a spare value"),
        ('"V_TSR", 8', '"V_TSR", 8.5', "packets[0][8][1]: expected a whole number"),
        ('"D_TSR"', '"D_TRS"', "expected D_TSR, found D_TRS"),
        ('"N_PIG"', '"NID_C"', "NID_C is there twice"),
        ('"N_PIG": 1', '"N_PIG": null', "header.N_PIG: expected a whole number, got null"),
        ("}", "", "not valid JSON"),
    ],
)
def test_bad_json(old, new, cause):
    result = run("encode", run("decode", "--json", TELEGRAM).stdout.replace(old, new))
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr


@pytest.mark.parametrize(
    ("source", "cause"),
    [("absent.txt", "absent.txt: No such file"), (".", "Is a directory"), ("-", "nothing but")],
)
def test_a_bad_source(source, cause):
    result = run("decode", source, stdin="# empty\n")
    assert result.exit_code == 2
    assert cause in result.stderr
