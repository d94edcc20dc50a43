"""`fixpit decode`."""

import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

import click

from fixpit_client.describe import printable
from fixpit_client.textfile import TextFileError, decode_text
from gateway.cli.failure import UnusableError
from gateway.cli.names import NAMES
from gateway.fix.fields import DATA_AFTER_LENGTH, SECRET_TAGS

# The separator is whatever stands between BeginString and the next tag. Those that end in a digit have to be named.
_SEPARATOR = r"\\{1,2}(?:x01|u0001|001)|#001|%01|0x01|[^=\n]{1,8}?|\s{1,12}"
_START = re.compile(rf"8=FIXT?\.[0-9]\.[0-9](?:SP[12])?({_SEPARATOR})(?=[0-9]+=)")
_FRAGMENT = re.compile(r"(?<![0-9])35=[0-9A-Za-z]{1,2}(\x01|\||\^A|;)")
_TAG = re.compile("([0-9]{1,18})=")


@click.command()
@click.argument("source", required=False)
def decode(source: str | None) -> None:
    """Explain a FIX log, whatever its separator and line prefixes. SOURCE is a file, a pasted message, or standard
    input. The exit status is 1 if a BodyLength or CheckSum is wrong."""
    text = _read(source)
    count, flawed = 0, False
    for count, (line, pairs) in enumerate(_messages(text), 1):
        problems = min(_problems(pairs, "utf-8"), _problems(pairs, "latin-1"), key=len)  # a log may be in either
        flawed = flawed or bool(problems)
        click.echo(("\n" if count > 1 else "") + "\n".join(map(printable, _describe(line, pairs, problems))))
    if not count and re.search(r"8=FIXT?\.[0-9]\.[0-9]9=", text):
        raise UnusableError("the separators were lost when this was copied; give the log file itself")
    if not count:
        raise UnusableError("no FIX message was found; one starts with 8=FIX")
    sys.exit(1 if flawed else 0)


def _read(source: str | None) -> str:
    if source is not None and re.search("8=FIX|35=", source) and not os.path.isfile(source):
        return source
    try:
        data = sys.stdin.buffer.read() if source in (None, "-") else Path(source or "").read_bytes()
        return decode_text(data, ascii_is_enough=True)
    except (OSError, TextFileError) as error:
        raise UnusableError(f"{source or 'the input'}: {getattr(error, 'strerror', error)}") from None


def _messages(text: str) -> Iterator[tuple[int, list[tuple[str, str]]]]:
    """Each with its line. Fragments count only where there is no whole message."""
    opener = _START if _START.search(text) else _FRAGMENT
    line, counted, position = 1, 0, 0
    while match := opener.search(text, position):
        line, counted = line + text.count("\n", counted, match.start()), match.start()
        pairs, position = _fields(text, match)
        yield line, pairs


def _fields(text: str, first: re.Match[str]) -> tuple[list[tuple[str, str]], int]:
    """A message's fields, and where it ends: at its CheckSum, at the end of its line, or where another starts."""
    separator, start = re.escape(first[1]), first.start()
    # A separator counts only before a tag, as a comma or a space may also be part of a Text.
    next_field = re.compile(f"{separator}(?=[0-9]+=)|(?:{separator})?[ \t\"']{{0,20}}(?:\n|\\Z)")
    pairs: list[tuple[str, str]] = []
    data_tag, data_length = "", 0
    while (tag := _TAG.match(text, start)) and not (pairs and tag[1] == pairs[0][0]):
        if tag[1] == "10":
            digits = re.split("[^0-9]", re.sub("8=FI.*", "", text[tag.end() : tag.end() + 12]))[0]
            digits = digits[:3] if text.startswith(first[1], tag.end() + 3) else digits
            return [*pairs, ("10", digits)], tag.end() + len(digits)
        value_end = tag.end()
        if tag[1] == data_tag:  # it may hold separators, or a whole message, so it is read by its length
            data = re.compile(f"(?>{separator}|.){{{data_length}}}(?={separator})", re.DOTALL).match(text, value_end)
            value_end = data.end() if data else value_end
        end = next_field.search(text, value_end)
        assert end is not None  # the end of the text always matches
        cut = _START.search(text, value_end if tag[1] == data_tag else start + 1, end.end() + 8)
        if cut and cut.start() < end.start() and text.startswith("9=", cut.end()):
            return pairs or [(tag[1], "")], cut.start()  # the field that was cut is left out
        value = text[tag.end() : end.start()]
        pairs.append((tag[1], value.replace(first[1], "\x01") if tag[1] == data_tag else value))
        if int(tag[1]) in DATA_AFTER_LENGTH and re.fullmatch("[0-9]{1,7}", value):
            data_tag, data_length = str(DATA_AFTER_LENGTH[int(tag[1])]), int(value)
        start = end.end()
    return pairs, start


def _problems(pairs: list[tuple[str, str]], encoding: str) -> list[str]:
    if pairs[0][0] != "8":
        return []
    if len(pairs) < 3 or pairs[-1][0] != "10":
        return ["it has no CheckSum(10), so it is cut short"]
    fields = [f"{tag}={value}\x01".encode(encoding, "replace") for tag, value in pairs[:-1]]
    length, total, problems = sum(map(len, fields[2:])), sum(b"".join(fields)) % 256, []
    if pairs[1][0] != "9":
        problems.append("BodyLength(9) must be the second field")
    elif pairs[1][1].lstrip("0") != str(length).lstrip("0"):
        problems.append(f"BodyLength(9) is {pairs[1][1]}, but the body has {length} bytes")
    if pairs[-1][1] != f"{total:03d}":
        problems.append(f"CheckSum(10) is {pairs[-1][1]}, but the bytes add up to {total:03d}")
    return problems


def _describe(line: int, pairs: list[tuple[str, str]], problems: list[str]) -> Iterator[str]:
    first = dict(reversed(pairs))
    route = f", {first['49']} to {first['56']}" if "49" in first and "56" in first else ""
    yield f"line {line}: {NAMES.message(first.get('35', 'missing'))}{route}"
    for tag, value in pairs:
        meaning, secret = NAMES.meaning(tag, value), int(tag) in SECRET_TAGS
        yield f"{tag:>7} {NAMES.tag(tag):<24} {'***' if secret else value}" + (f"  ({meaning})" if meaning else "")
    yield from (f"  WRONG: {problem}" for problem in problems)
