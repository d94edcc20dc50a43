"""`fixpit decode`."""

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

# The separator is whatever stands between BeginString and the next tag.
_START = re.compile(r"(?<![0-9])8=FIXT?\.[0-9]\.[0-9](\\x01|\\u0001|\\001|[^=\n]{1,8}?|\s{1,12})(?=(?:9|35|[0-9]+)=)")
_FRAGMENT = re.compile(r"(?<![0-9])35=[0-9A-Za-z]{1,2}(\x01|\||\^A|;)")


@click.command()
@click.argument("source", required=False)
def decode(source: str | None) -> None:
    """Explain a FIX log, whatever its separator and line prefixes. SOURCE is a file, a pasted message, or standard
    input. The exit status is 1 if a BodyLength or CheckSum is wrong."""
    text, encoding = _read(source)
    count, flawed = 0, False
    for count, (line, pairs) in enumerate(_messages(text), 1):
        problems = _problems(pairs, encoding)
        flawed = flawed or bool(problems)
        click.echo(("\n" if count > 1 else "") + "\n".join(map(printable, _describe(line, pairs, problems))))
    if not count:
        raise UnusableError("no FIX message was found; one starts with 8=FIX")
    sys.exit(1 if flawed else 0)


def _read(source: str | None) -> tuple[str, str]:
    """The text, and the encoding in which its lengths and checksums are counted."""
    if source is not None and re.search("8=FIX|35=", source):
        return source, "utf-8"
    try:
        data = sys.stdin.buffer.read() if source in (None, "-") else Path(source or "").read_bytes()
        try:
            return decode_text(data), "utf-8"
        except TextFileError:
            return decode_text(data, ascii_is_enough=True), "latin-1"
    except (OSError, TextFileError) as error:
        raise UnusableError(f"{source or 'the input'}: {getattr(error, 'strerror', error)}") from None


def _messages(text: str) -> Iterator[tuple[int, list[tuple[str, str]]]]:
    starts = list(_START.finditer(text)) or list(_FRAGMENT.finditer(text))
    line, counted = 1, 0
    for match, following in zip(starts, [*starts[1:], None], strict=False):
        line, counted = line + text.count("\n", counted, match.start()), match.start()
        yield line, _fields(text[match.start() : following and following.start()], match[1])


def _fields(text: str, separator: str) -> list[tuple[str, str]]:
    # A separator counts only before a tag, as a comma or a space may also be part of a Text.
    next_field = re.compile(f"{re.escape(separator)}(?=[0-9]+=)|(?:{re.escape(separator)})?[ \t\"']*(?:\n|$)")
    pairs: list[tuple[str, str]] = []
    start, data_tag, data_length = 0, "", 0
    while tag := re.compile("([0-9]+)=").match(text, start):
        if tag[1] == "10":
            return [*pairs, ("10", re.split("[^0-9]", text[tag.end() : tag.end() + 9])[0])]
        # A data field may hold separators, so it is read by its length.
        data = re.compile(f"(?:{re.escape(separator)}|.){{0,{data_length}}}", re.DOTALL).match(text, tag.end())
        end = next_field.search(text, data.end() if data and tag[1] == data_tag else tag.end())
        assert end is not None  # the end of the text always matches
        value = text[tag.end() : end.start()]
        pairs.append((tag[1], value.replace(separator, "\x01") if tag[1] == data_tag else value))
        if len(tag[1]) < 6 and int(tag[1]) in DATA_AFTER_LENGTH and re.fullmatch("[0-9]{1,7}", value):
            data_tag, data_length = str(DATA_AFTER_LENGTH[int(tag[1])]), int(value)
        start = end.end()
    return pairs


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
        meaning, secret = NAMES.meaning(tag, value), len(tag) < 6 and int(tag) in SECRET_TAGS
        yield f"{tag:>7} {NAMES.tag(tag):<24} {'***' if secret else value}" + (f"  ({meaning})" if meaning else "")
    yield from (f"  WRONG: {problem}" for problem in problems)
