"""Finding the messages in a log while it is still coming. What is only part of one is reported too."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from fixpit_gateway.cli.log_fields import Pairs, Reading, problems, read_fields, sound_form

SEPARATORS_LOST = "the separators were lost when this was copied; give the log file itself"

_LONGEST_MESSAGE = 4_000_000  # characters that are held in wait for a CheckSum
_HEAD_ROOM = 100  # characters within which a message's first fields show what it is
_WRAP = r"(?:\r?\n[ \t>]{0,20})?"
_VERSION = _WRAP.join(["8", "=", "F", "I", "X", "T?", r"\.", "[0-9]", r"\.", "[0-9]"]) + "(?:SP[12])?"
_ESCAPED_SOH = r"(?:\\{1,8}[xu]?|[#%=]|0x)0{0,3}1"
_USUAL = rf"{_ESCAPED_SOH}|\x01|\^A|<SOH>|\u2401| ?\| ?|;"
# The separator is whatever stands both before and after BodyLength, or else between BeginString and the next tag.
_START = re.compile(
    rf"{_VERSION}(?:(?P<sure>(?s:.){{1,24}}?)(?=9=[0-9]+(?P=sure)35=)"
    rf"|(?P<likely>{_ESCAPED_SOH}|[^=]{{0,23}}?[^=0-9])(?=[0-9]+{_WRAP}=))"
)
_FRAGMENT = re.compile(
    rf"(?<![0-9])35=[0-9A-Za-z]{{1,2}}?(?P<usual>{_USUAL})"
    r"|(?m:^)35=[0-9A-Za-z]{1,2}(?P<plain>, ?|[ \t]+)(?=[0-9]+=)"
)
_OPENER = re.compile(
    rf"{_START.pattern}|{_FRAGMENT.pattern}"
    rf"|(?P<stub>{_VERSION}(?=9=)|(?<![0-9])8=FIX(?![A-Z0-9.]*[ ,]+[A-Za-z]))|(?:{_USUAL})10=(?P<tail>[0-9]{{3}})"
)
_LINE_END = re.compile("[\r\n]")
# How a terminal, an editor or a mail program wraps a line, and what stood there before.
_WRAPPINGS = ((re.compile("\r*\n|\r"), ""), (re.compile("\r*\n[ \t>]*"), ""), (re.compile(" ?\r*\n"), " "))


class Found(NamedTuple):
    line: int
    pairs: Pairs
    problems: list[str]


_Taken = tuple[Pairs, list[str], int]  # with where it ends


def find_messages(chunks: Iterable[str]) -> Iterator[Found]:
    text, line = "", 1
    for chunk in chain(chunks, [None]):
        text += chunk or ""
        position = counted = 0
        while opener := _OPENER.search(text, position):
            last_chance = chunk is None or len(text) - opener.start() > _LONGEST_MESSAGE
            if (taken := _take(text, position, opener, last_chance)) is None:
                break
            line, counted = line + _line_ends(text[counted : opener.start()]), opener.start()
            pairs, wrong, position = taken
            yield Found(line, pairs, wrong)
        kept = max(position, (opener.start() if opener else len(text)) - _HEAD_ROOM)
        kept -= kept > position and text[kept - 1] == "\r"
        line, text = line + _line_ends(text[counted:kept]), text[kept:]


def _line_ends(text: str) -> int:
    return text.count("\n") or text.count("\r")


def _take(text: str, position: int, opener: re.Match[str], last_chance: bool) -> _Taken | None:
    """None if that takes more of the text."""
    if opener["tail"]:
        return [("10", opener["tail"])], ["only the end of this message is there"], opener.end()
    if opener["stub"]:
        if not last_chance and len(text) - opener.start() < _HEAD_ROOM:
            return None
        lost = text.startswith("9=", opener.end())
        return [], [SEPARATORS_LOST if lost else "it is cut short, or its separator is unreadable"], opener.end()
    if separator := opener["usual"] or opener["plain"]:
        return _fragment(text, position, opener.start(), separator, last_chance)
    separator = opener["sure"] or opener["likely"]
    if separator.strip():  # a line break beside it is a wrapping
        separator = re.sub("\r*\n[ \t>]*", "", separator) or separator
    return _message(text, opener.start(), separator, last_chance)


def _next_start(text: str, position: int) -> int:
    starts = (each for each in _START.finditer(text, position + 1) if _opens_a_message(each))
    return next((each.start() for each in starts), len(text))


def _opens_a_message(start: re.Match[str]) -> bool:
    """A Text that names a version also has 8=FIX in it."""
    return start.string.startswith("9", start.end()) or not start.string[start.start() - 1].isdigit()


def _line_end(text: str, position: int) -> int:
    end = _LINE_END.search(text, position)
    return end.start() if end else len(text)


def _fragment(text: str, position: int, start: int, separator: str, last_chance: bool) -> _Taken | None:
    """Fields with no BeginString, as they are typed. They end with their line."""
    stop = min(_line_end(text, start), _next_start(text, start))
    if stop == len(text) and not last_chance:
        return None
    before = re.compile(rf"(?<![0-9])[0-9]{{1,9}}=[^\s]*{re.escape(separator)}\Z")
    earlier = before.search(text, max(position, start - _HEAD_ROOM), start)
    reading = read_fields(text[:stop], earlier.start() if earlier else start, separator, lambda _: stop)
    return reading.pairs, [], max(reading.end, start + 1)


def _message(text: str, start: int, separator: str, last_chance: bool) -> _Taken | None:
    written = read_fields(text, start, separator, lambda at: _next_start(text, at))
    if written.end == len(text) and not last_chance:
        return None
    if pairs := sound_form(written, separator):
        return pairs, [], written.end

    stop = _next_start(text, max(start, written.end - 1))
    stated = re.match("[0-9]{1,7}", dict(written.pairs[:2]).get("9", ""))
    length = int(stated[0]) if stated else 0
    reach = min(len(text), start + (length + _HEAD_ROOM) * len(separator))
    unwrapped = [_unwrapped(text[start:stop], separator, *wrapping) for wrapping in _WRAPPINGS]
    unwrapped = [each._replace(end=start + each.end) for each in unwrapped]
    for reading in (*unwrapped, read_fields(text, start, separator, lambda _: reach)):  # a Text may quote a message
        if pairs := sound_form(reading, separator):
            return pairs, [], reading.end

    ended = written.whole and (len(written.pairs[-1][1]) >= 3 or len(text) - written.end > _HEAD_ROOM)
    more_may_help = written.starved or (not ended and (stop == len(text) or len(text) - start < length))
    if more_may_help and not last_chance:
        return None
    flawed = _likeliest(text, start, separator, written, unwrapped[0])
    return flawed.pairs, problems(flawed.pairs), max(flawed.end, start + 1)


def _unwrapped(text: str, separator: str, wrap: re.Pattern[str], was: str) -> Reading:
    joined = wrap.sub(was, text)
    reading = read_fields(joined, 0, separator, lambda _: len(joined))
    end = reading.end
    for each in wrap.finditer(text):
        if each.start() >= end:
            break
        end += len(each[0]) - len(was)
    return reading._replace(end=end)


def _likeliest(text: str, start: int, separator: str, written: Reading, unwrapped: Reading) -> Reading:
    """The reading to show of a message that does not add up."""
    if _LINE_END.search(separator):
        if written.whole or not written.pairs:
            return written
        tag, value = written.pairs[-1]
        kept = _line_end(value, 0)
        return Reading([*written.pairs[:-1], (tag, value[:kept])], written.end - len(value) + kept)
    line_end = _line_end(text, start)
    if written.end <= line_end:
        return written
    whole = [each for each in (unwrapped, written) if each.whole]
    if whole and len(_FRAGMENT.findall(text, start, whole[0].end)) < 2:
        return min(whole, key=lambda each: len(problems(each.pairs)))
    return read_fields(text[:line_end], start, separator, lambda _: line_end)
