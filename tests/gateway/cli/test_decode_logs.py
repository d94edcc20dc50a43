"""`fixpit decode`, on logs as people save them."""

import bz2
import gzip
import json
import lzma
import re
import subprocess
import sys
import textwrap
from html import escape

import pytest

from fixpit_gateway.cli.log_messages import find_messages
from support.project import ROOT
from support.quickfix_engine import stock_folder
from support.rig import frame
from support.shell import run

LOGON = frame("35=A|49=A|56=PHLX|34=1|98=0|108=30|554=opensesame|").decode()
REPORT = frame("35=8|49=PHLX|56=A|34=2|58=say <no> to a=b|150=8|").decode()
LOG = f"in {LOGON}\nout {REPORT}\n"
SEPARATORS = [
    "\\x1",
    "\\01",
    "\\\\u0001",
    "&#1;",
    "&#x01;",
    "_x0001_",
    "=01",
    "~1",
    "[SOH]",
    "\t",
    "\r\n",
    "|\n",
    "\xa6",
]


def decoded(data):
    result = run("decode", stdin=data if isinstance(data, bytes) else data.encode())
    assert "sesame" not in result.output
    return result.exit_code, re.sub(r"(?m)^line \d+: ", "", result.output)


SAVED = {repr(separator): LOG.replace("\x01", separator) for separator in SEPARATORS} | {
    "gzip": gzip.compress(LOG[:40].encode()) + gzip.compress(LOG[40:].encode()),
    "bzip2": bz2.compress(LOG.encode()),
    "xz-of-utf-16": lzma.compress(LOG.encode("utf-16")),
    "utf-16-unmarked": LOG.encode("utf-16-be"),
    "html": escape(LOG).replace("\x01", "&#1;"),
    "mail": "\n> ".join(textwrap.wrap(LOG.replace("\x01", "|"), 30, drop_whitespace=False)),
}


@pytest.mark.parametrize("name", SAVED)
def test_the_same_messages_come_from_any_form(name):
    assert decoded(SAVED[name]) == (0, decoded(LOG)[1])


@pytest.mark.parametrize("separator", ["\x01", "|", "^A"])
def test_a_log_may_be_wrapped_at_any_width(separator):
    text, whole = (LOGON + REPORT).replace("\x01", separator), decoded(LOG)
    for width in range(20, len(text)):
        assert decoded("\r\n".join(re.findall(f".{{1,{width}}}", text))) == whole, width


@pytest.mark.parametrize("separator", ["\x01", "|", "\\x1"])
def test_a_message_that_is_cut_anywhere_is_reported(separator):
    logon, report = (each.replace("\x01", separator) for each in (LOGON, REPORT))
    for at in range(len("8=FIX"), logon.index("10=") - len(separator)):
        for part in (logon[:at], logon[at:]):
            status, output = decoded(f"{report}\n{part}\nwaiting\n{report}\n")
            first, *middle, last = output.split("\n\n")
            assert first + "\n" == last == decoded(REPORT)[1], part
            assert "NOTE" in middle[0] or (status == 1 and "WRONG" in middle[0]), part


def test_what_is_found_does_not_depend_on_where_the_reads_fall():
    quoting = frame(f"35=n|212={len(LOGON)}|213={LOGON}|").decode()
    text = f"{LOG}{LOGON[:30]}\r\n35=D|54=1\n{quoting}\n{REPORT[:50]}\n{REPORT[50:]}\n{LOGON[40:]}\n{LOG}"
    whole = list(find_messages([text]))
    assert [each.line for each in whole] == [1, 2, 3, 4, 5, 6, 8, 9, 10]
    assert list(find_messages(text)) == whole
    for at in range(len(text)):
        assert list(find_messages([text[:at], text[at:]])) == whole, at


@pytest.mark.parametrize("value", ["no\ncredit", "no\r\ncredit", 'a "b" \\ c', "a 44=1 b", "got 8=FIX.4.2 9=5 35=0 x"])
@pytest.mark.parametrize(
    "save",
    [str, json.dumps, lambda text: text.replace("\x01", " "), lambda text: re.sub("\r?\n", "\r\n", text)],
    ids=["raw", "json", "spaces", "crlf"],
)
def test_a_text_comes_back_as_it_was_sent(value, save):
    (found,) = find_messages([save(frame(f"35=5|58={value}|34=2|").decode())])
    assert (found.pairs[3], found.problems) == (("58", value), [])


def test_a_data_field_is_measured_in_bytes():
    data = "\u20ac\u20ac\x0111=X"
    status, output = decoded(frame(f"35=5|354=11|355={data.encode().decode('latin-1')}|34=2|"))
    assert (status, "ClOrdID" in output, "MsgSeqNum" in output) == (0, False, True)


@pytest.mark.parametrize(
    "text",
    [
        frame(f"35=n|212={len(LOGON)}|213={LOGON}|").decode(),
        frame("35=A|554=open 1=sesame|").decode().replace("\x01", " "),
        LOGON.replace("\x01554", "\\x01554"),
        LOGON.replace("\x01", "|", 1),
        LOGON.replace("\x01", "|", 2),
        LOGON.replace("554", "0554"),
        LOGON.replace("\x01554", "554"),
        LOGON.replace("\x01", ""),
        LOGON.replace("554", "55\n4").replace("9=", "9=1"),
    ],
)
def test_a_password_is_masked_wherever_it_ends_up(text):
    assert "sesame" not in run("decode", stdin=LOG + text).output


def test_lost_separators_are_reported_among_sound_messages():
    status, output = decoded(LOG + LOGON.replace("\x01", ""))
    assert (status, "the separators were lost" in output) == (1, True)


def test_what_precedes_the_damage_in_an_archive_is_shown():
    status, output = decoded(gzip.compress(LOG.encode())[:-4])
    assert (status, output.count("CheckSum"), "cut short or damaged" in output) == (2, 2, True)


def test_a_message_is_printed_while_the_pipe_stays_open():
    command = [sys.executable, "-P", "-m", "fixpit_gateway", "decode"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        child.stdin.write(LOGON.encode())
        child.stdin.flush()
        assert child.stdout.readline().rstrip() == b"line 1: Logon, A to PHLX"
        child.communicate()


@pytest.mark.parametrize(
    ("version", "fields", "words"),
    [
        ("FIX.4.2", "35=J|53=5|", ["Allocation", " Shares "]),
        ("FIX.4.4", "35=AE|53=5|18=G 6|", ["TradeCaptureReport", " Quantity ", "(all or none, participate do"]),
        ("FIXT.1.1", "35=BW|1180=X|1409=5|", ["ApplicationMessageRequest", "ApplID", "(invalid username or password)"]),
    ],
)
def test_names_are_those_of_the_messages_version(version, fields, words):
    output = decoded(frame(fields, version))[1]
    assert [word for word in words if word not in output] == []


def test_the_table_of_names_is_what_its_script_makes():
    made = subprocess.check_output([sys.executable, ROOT / "tools" / "standard_names.py", stock_folder()], text=True)
    kept = (ROOT / "gateway" / "fixpit_gateway" / "cli" / "standard_names.txt").read_text()
    assert made.splitlines() == kept.splitlines()
