"""Each function of the native codec must give what its Python twin does, and survive any bytes at all.

The input is taken raw, and as texts and numbers divided by bars. In the plain build the twins meet themselves.
"""

import re

from fixpit_gateway.fix.codec import chosen, plain
from support.rig import frame

_FRAME = re.compile(rb"8=FIX[A-Z0-9.]{1,12}\x019=([0-9]{1,18})\x01")
_MAX_BYTES = 400
SEEDS = [
    b"37={}\x0111={}\x01{}|#7|abc|",
    b"FIX.4.4|8|\x0149=A\x0156=B\x0134=|20300603-14:00:00|58=caf\xc3\xa9\x01|#12",
    b"{}{{}}{0}'\\{}|#-1|#99999999999999999999|\xe2\x82\xac",
    b"{}{}|*700|*1400",
    b"123456789012345678|1234567890123456789|007",
    frame("35=0|49=A|") + frame("35=1|112=a|"),
    frame("35=i|" + "299=1|" * 62),
]


def run(data):
    values = [_value(text) for text in data.decode(errors="replace").split("|")]
    texts = [value for value in values if isinstance(value, str)]
    if isinstance(values[0], str):
        assert _outcome(chosen.filler(values[0]), *values[1:]) == _outcome(plain.filler(values[0]), *values[1:])
    if len(texts) >= 5:
        number = abs(next((value for value in values if isinstance(value, int)), 1)) % 2**63
        assert _outcome(chosen.seal, *texts[:5], number) == _outcome(plain.seal, *texts[:5], number)
    for text in texts:
        assert chosen.sequence_number(text) == plain.sequence_number(text)
    _compare_keys([text.replace("\x01", "") for text in texts] + [""], data)
    for start in (0, len(data) // 2, len(data)):
        for codec in (chosen, plain):
            assert codec.sound_frame(data, start, _MAX_BYTES) == _naive_frame(data[start:])
    if chosen.IS_NATIVE:
        _scan_unframed(data)
    return {"frame" if _naive_frame(data) else "no frame"}


def _value(text):
    if re.fullmatch("#-?[0-9]{1,30}", text):
        return int(text[1:])
    return "x" * int(text[1:]) if re.fullmatch("[*][0-9]{1,4}", text) else text


def _outcome(function, *arguments):
    try:
        result = function(*arguments)
    except (IndexError, KeyError, TypeError, ValueError) as error:
        return type(error)
    return result, result.isascii()


def _compare_keys(values, data):
    positions = [byte % (len(values) + 1) - 1 for byte in data[:12].ljust(2)]
    ours, theirs = chosen.key_maker(*positions), plain.key_maker(*positions)
    for other in (list(values), values[::-1], [text[:1] + text[1:] for text in values]):
        assert (ours(values) == ours(other)) == (theirs(values) == theirs(other))


def _naive_frame(data):
    head = _FRAME.match(data)
    if head is None or int(head[1]) > _MAX_BYTES:
        return None
    end = head.end() + int(head[1])
    return data[: end + 7] if data[end - 1 : end + 7] == b"\x0110=%03d\x01" % (sum(data[:end]) % 256) else None


_SCANNER = chosen.new_scanner()


def _scan_unframed(data):
    _SCANNER.forget()
    _SCANNER.learn(data, "a layout", (0,) * data.count(1))
    scanned = _SCANNER.scan(data)
    if scanned is not None:
        fields = [field.partition("=") for field in data.decode("latin-1").split("\x01")[:-1]]
        assert scanned == ("a layout", [value for _, _, value in fields] + [""])
        assert all(tag.isdigit() and value for tag, _, value in fields)
