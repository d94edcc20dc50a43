"""The commands that need no venue: check, dictionary and decode."""

import re
from pathlib import Path
from random import Random
from xml.etree import ElementTree

import pytest

from fixpit_gateway.cli.main import fixpit
from support.rig import frame
from support.shell import run

ROOT = Path(__file__).parents[3]
ORDER = frame("35=D|49=A|56=PHLX|34=2|11=X1|54=1|58=to be, or not|").decode()
BEAT = frame("35=0|49=PHLX|56=A|34=3|", "FIX.4.2").decode()
BOTH = f"{ORDER}\n{BEAT}\n"


def test_the_manual_names_every_command_and_the_options_of_those_it_describes():
    manual = (ROOT / "docs/reference/cli.md").read_text("utf-8")
    assert sorted(re.findall(r"^\| \[`(\w+)`\]", manual, re.MULTILINE)) == sorted(fixpit.list_commands(None))
    for name, section in re.findall(r"^## (\w+)\n(.*?)(?=^## |\Z)", manual, re.MULTILINE | re.DOTALL):
        flags = set(re.findall(r"^  (--[a-z-]+)", run(name, "--help").output, re.MULTILINE)) - {"--help"}
        assert {flag for flag in flags if f"`{flag}" not in section} == set()


def test_check_prints_what_is_defined():
    result = run("check", ROOT / "config" / "example.toml", "--series")
    assert result.exit_code == 0
    lines = result.output.splitlines()
    assert lines[0] == "venue PHLX: manual clock, immediate opening, seed 1"
    assert lines[2].startswith("class XYZ: 11 series, such as XYZ300719C00100000; penny increments; specialist SPEC")
    assert lines[-9:] == [
        "  ABC310117C00045000",
        "  ABC310117P00045000",
        "away market C: fill, 100%, after 0 ms",
        "session CLIENT1: firm CLIENT1, phlx dialect",
        "file example-series.csv: 4 series; rows read: 4; passed over: 0",
        'file example-series.csv: root: column 1 "root"',
        'file example-series.csv: expiry: column 2 "expiry"',
        'file example-series.csv: right: column 3 "right"',
        'file example-series.csv: strike: column 4 "strike"',
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "warning: nothing is listed"),
        ("", "warning: nobody can log on"),
        ("[venue]\nstart_time = 2017-01-03T15:00:00Z", "warning: start_time does not apply to the wall clock"),
        ('[[class]]\nsymbol = "OLD"\nexpiries = [2001-01-19]\nstrikes = [1]', "warning: every series of OLD expired"),
        ('[venue]\napi_token = "hush"\n[[session]]\ncomp_id = "A"\npassword = "hush"', "dialect, password"),
    ],
)
def test_check_warns_of_the_unlikely_and_keeps_secrets(tmp_path, text, words):
    (tmp_path / "v.toml").write_text(text)
    result = run("check", tmp_path / "v.toml")
    assert result.exit_code == 0
    assert words in result.output
    assert "hush" not in result.output


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4", "FIX.5.0SP2", "FIXT.1.1"])
def test_a_dictionary_is_xml_for_its_version(version):
    root = ElementTree.fromstring(run("dictionary", version).output)
    assert f"{root.get('major')}.{root.get('minor')}" in version
    assert root.findall("messages/message")


def test_an_unknown_version_is_told_the_known_ones():
    result = run("dictionary", "FIX.4.3")
    assert (result.exit_code, "FIX.4.2" in result.output) == (2, True)


def decoded(data):
    """The exit status, and what was printed, less the line numbers."""
    result = run("decode", stdin=data if isinstance(data, bytes) else data.encode())
    return result.exit_code, re.sub(r"(?m)^line \d+: ", "", result.output)


def test_decode_names_messages_tags_and_values():
    output = run("decode", stdin=f"started\n{BOTH}").output
    assert re.findall("(?m)^line.*", output) == ["line 2: NewOrderSingle, A to PHLX", "line 3: Heartbeat, PHLX to A"]
    assert re.search(r"54 Side +1  \(buy\)\n +58 Text +to be, or not\n", output)


LOGS = {
    "quickfix-file": f"20300603-14:00:00.123456000 : {ORDER}\n20300603-14:00:01.000000000 : {BEAT}\n",
    "quickfix-screen": f"<20300603-14:00:00, FIX.4.4:A->PHLX, outgoing>\n  ({ORDER})\n<..., incoming>\n  ({BEAT})\n",
    "quickfix-store": ORDER + BEAT,
    "no-last-separator": ORDER[:-1] + BEAT[:-1],
    "json": f'{{"t": 1, "m": "{ORDER}"}} {{"m": "{BEAT}"}}'.replace("\x01", "\\u0001"),
    "crlf-bom": BOTH.replace("\n", "\r\n").encode("utf-8-sig"),
    "powershell": BOTH.replace("\n", "\r\n").encode("utf-16"),
    "code-page": f"re\xe7u {ORDER}\nenvoy\xe9 {BEAT}".encode("cp1252"),
}
SEPARATORS = ["|", "^A", " | ", ";", ",", " ", "\n", "\u2401", "<SOH>", "\\x01", "\\001", "#001", "%01"]
LOGS |= {repr(separator): BOTH.replace("\x01", separator) for separator in SEPARATORS}


@pytest.mark.parametrize("name", LOGS)
def test_decode_reads_the_same_messages_from_any_log(name):
    assert decoded(LOGS[name]) == (0, decoded(BOTH)[1])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (ORDER.replace("9=51", "9=50"), "BodyLength(9) is 50, but the body has 51 bytes"),
        (ORDER[:-4] + "000\x01", f"CheckSum(10) is 000, but the bytes add up to {ORDER[-4:-1]}"),
        (ORDER.replace("9=51\x01", ""), "BodyLength(9) must be the second field"),
        (ORDER[:34], "it is cut short"),
        (ORDER[:25], "it is cut short"),
    ],
)
@pytest.mark.parametrize("between", ["\n", ""])
def test_decode_points_out_a_flaw_and_goes_on(text, words, between):
    status, output = decoded(text + between + BEAT)
    first, second = output.split("\n\n")
    assert (status, words in first, second) == (1, True, decoded(BEAT)[1])


@pytest.mark.parametrize("separator", ["\x01", "|", "^A"])
def test_decode_reads_a_data_field_by_its_length_and_masks_passwords(separator):
    message = frame(f"35=A|212={len(BEAT)}|213={BEAT}|554=hush|").decode()
    status, output = decoded(message.replace("\x01", separator))
    assert (status, output.count("BeginString"), "hush" in output) == (0, 1, False)


@pytest.mark.parametrize("wire", ["utf-8", "latin-1"])
@pytest.mark.parametrize("log", ["utf-8", "latin-1"])
def test_decode_counts_bytes_whichever_way_the_text_was_written(wire, log):
    written = "caf\xe9".encode(wire).decode("latin-1")
    assert decoded(frame(f"35=5|58={written}|").decode(wire).encode(log))[0] == 0


def test_decode_takes_a_file_or_a_pasted_fragment(tmp_path):
    (tmp_path / "35=D.log").write_text(BOTH)
    assert "Heartbeat" in run("decode", tmp_path / "35=D.log").output
    assert "(professional" in run("decode", "35=D|54=1|204=8").output
    assert "\x1b" not in run("decode", "35=5|58=\x1b]0;title\x07").output


def test_decode_says_why_it_found_nothing(tmp_path):
    assert decoded("hello") == (2, "Error: no FIX message was found; one starts with 8=FIX\n")
    assert "the separators were lost" in decoded(ORDER.replace("\x01", ""))[1]
    assert run("decode", tmp_path / "absent").exit_code == 2


def test_decode_survives_any_mangling():
    chance, pieces = Random(1), [*"\x01|=\n 0123456789", "8=FIX.4.4", "10=", "95=", "96=", "35=", "9" * 5000]
    for _ in range(300):
        text = list(BOTH)
        for _ in range(chance.randint(1, 12)):
            text[chance.randrange(len(text))] = chance.choice(pieces)
        assert decoded("".join(text))[0] in (0, 1, 2)


@pytest.mark.parametrize("words", ["buy 1 XYZ301220C00100000 --port 1", "kill --port=1", "35=H|11=A --port 1"])
def test_send_refuses_an_unknown_flag_before_it_connects(words):
    result = run("send", *words.split(), "--fix", "127.0.0.1:0")
    assert result.exit_code == 2
    assert re.search("No such option.*--port", result.output)


@pytest.mark.parametrize("table", ['listings = { files = ["old.csv"] }', 'replay = { file = "old.csv" }'])
def test_the_advice_for_an_expired_chain_lists_all_of_it(tmp_path, table):
    (tmp_path / "old.csv").write_text("contractSymbol,bid,ask\nSPY190621C00280000,1,2\nSPY190315C00280000,1,2\n")
    (tmp_path / "v.toml").write_text(table)
    keys = re.search("SPY expired .* set (.*) and (.*), or earlier", run("check", tmp_path / "v.toml").output)
    (tmp_path / "v.toml").write_text(f"{table}\n[venue]\n{keys[1]}\n{keys[2]}")
    assert "class SPY: 2 series" in run("check", tmp_path / "v.toml").output


@pytest.mark.parametrize(("quote", "said"), [("4200000000,4300000000", True), ("4.200000000,4.300000000", False)])
def test_check_says_when_prices_are_in_billionths(tmp_path, quote, said):
    (tmp_path / "q.csv").write_text(f"symbol,bid_px_00,ask_px_00\nSPY   301220C00510000,{quote}\n")
    (tmp_path / "v.toml").write_text('replay = { file = "q.csv" }')
    output = run("check", tmp_path / "v.toml").output
    assert ("billionths" in output) == said
    assert "unreadable" not in output
