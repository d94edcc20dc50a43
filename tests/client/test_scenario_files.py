"""`fixpit run`: the filings' examples, every kind of line, and what it says when something is off."""

import codecs
from pathlib import Path
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from fixpit_client.scenario.reader import read_file
from fixpit_gateway.cli.run import run

SHIPPED = sorted((Path(__file__).parents[2] / "examples" / "scenarios").glob("*.scenario"))
SPREAD = "series A = XYZ 100 call\nseries B = XYZ 105 call\nspread AB = buy A, sell B\n"


def fixpit_run(*arguments):
    return CliRunner().invoke(run, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def write(tmp_path):
    def write(text, name="it.scenario"):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return tmp_path / name

    return write


@pytest.fixture
def play(venue, write):
    return lambda text, *options: fixpit_run(write(text), "--url", venue.api.url, *options)


def test_every_filing_has_its_file():
    assert {"allocation", "complex", "qcc", "routing", "solicitation"} <= {path.stem for path in SHIPPED}


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_the_filings_examples_pass(venue, path):
    result = fixpit_run(path) if "\nset " in path.read_text() else fixpit_run(path, "--url", venue.api.url)
    assert result.exit_code == 0, result.output
    assert result.output.count("PASS") == path.read_text().count("\nscenario ")


EVERY_LINE = """
scenario amendments
  CUST buys 10 @1.00 GTC as bid
  CUST replaces bid with 20 @ $1.05
  expect pbbo 1.05x20 -
  CUST replace bid with 0
  expect bid refused BAD_QUANTITY
  CUST cancel bid
  expect bid is cancelled
  CUST cancel bid
  expect bid refused TOO_LATE
  CUST sell 1 @2 until 2030-07-01 account ACC id MINE
  CUST cancel all
  expect CUST text MASS_CANCEL
  expect CUST receives 11=MINE|59=6|1=ACC|44=2.000
scenario rejections
  BD buy 1 @1.01 SRCH
  expect BD is rejected
  BD quote 1.00x1 -
  expect BD is rejected NOT_ASSIGNED
  FIRM qcc buy 10 @1.00
  expect originating is rejected CROSS_TOO_SMALL
scenario the day
  series N = NKL 2030-12-20 100 put
  series X = XYZ301220C00100000
  CUST1 buy 5 @1.00
  CUST2 buy 5 @0.95 gtc
  halt in N
  expect state halted
  expect state open in X
  BD sell 2 @1.00
  open in N
  expect CUST1 fills 2 @1.00
  halt XYZ
  expect state halted in X
  end of day
  expect CUST1 is expired
  expect CUST2 is new
scenario away markets
  away C - 1.10x20
  away C fills 50%, after 1 s
  away I 1.00x5 -
  away I rejects
  expect abbo 1.00x5 1.10x20
  CUST buy 20 @1.10 FIND
  expect nbbo 1.09x20 1.10x20
  advance 1199ms
  expect CUST fills none
  advance 1 ms
  expect CUST fills 10 @1.10 on C
scenario several contras, on the floor
  FLOOR qcc sell 1000 @1.10 for BANK against buy 600 broker-dealer against buy 400 as small
  expect filled originating 1000, contra 600, small 400
scenario a buy-write, sold short
  series A = XYZ 100 call
  spread BW = buy A, sell 100 shares
  stock 99.98 100.02 restricted
  MM1 quote 1.00x10 1.20x10
  use BW
  CUST buy 5 @-98.90 short
  expect cbook -98.90x5 -
  BD respond sell 5 @-98.90
  advance 500 ms
  expect CUST legs 5 A @1.10, 500 shares @100.00
  expect CUST receives 442=2|54=5
scenario raw FIX
  session CLIENT1 version=FIX.4.2
  CLIENT1 send 35=D|11=RAW|55=XYZ301220C00100000|54=1|38=1|40=2|44=1.10
  expect CLIENT1 receives 8=FIX.4.2|35=8|11=RAW|20=0|44=1.1
  CLIENT1 send 35=E|66=LIST
  expect CLIENT1 receives 35=j|58=UNSUPPORTED_MESSAGE
  expect notices none
"""


def test_every_kind_of_line(play):
    result = play(EVERY_LINE)
    assert (result.exit_code, result.output.count("PASS")) == (0, 7), result.output


DIFFERENCES = [
    ("expect CUST fills 4 @1.11", "4 @1.11", "4 @1.10"),
    ("expect CUST fills 4 @1.10 on C", "4 @1.10 on C", "4 @1.10"),
    ("expect CUST fills none", "none", "4 @1.10"),
    ("expect CUST filled 5", "filled 5", "filled 4"),
    ("expect CUST leaves 5", "leaves 5", "leaves 6"),
    ("expect CUST is filled", "filled", "partial"),
    ("expect BD is open", "open", "filled"),
    ("expect CUST is partial WHY", "partial WHY", "partial"),
    ("expect CUST refused", "refused", "not refused"),
    ("expect CUST text HALTED", "HALTED", "no text"),
    ("expect CUST legs 4 A @1.10", "4 A @1.10", "none"),
    ("expect filled CUST 4, BD 3", "CUST 4, BD 3", "CUST 4, BD 4"),
    ("expect pbbo 1.1x10 -", "1.10x10 -", "1.10x6 -"),
    ("expect abbo 1.10x6 -", "1.10x6 -", "- -"),
    ("expect state halted", "halted", "open"),
    ("expect notices COLA buy 1 @1", "COLA buy 1 @1.00", "none"),
    ("expect BD receives 35=8|32=5", "35=8|32=5", "35=8|37="),
    ("MM1 respond sell 1 @1.10", "an auction to respond to", "none has been announced"),
]


def test_each_check_can_fail_and_shows_expected_beside_actual(play):
    result = play(SPREAD + "CUST buy 10 @1.10\nBD sell 4 @1.10\n" + "\n".join(line for line, _, _ in DIFFERENCES))
    assert result.exit_code == 1
    for number, (line, expected, actual) in enumerate(DIFFERENCES, 6):
        assert f"it.scenario:{number}: {line}\n      expected: {expected}\n      actual:   {actual}" in result.output
    assert "Now partial: 4 filled" in result.output


def test_a_refusal_that_is_not_expected_is_a_difference(play):
    result = play("CUST buy 1 @1.001\nexpect pbbo - -")
    assert result.exit_code == 1
    assert "it.scenario:1: CUST buy 1 @1.001\n      expected: accepted\n      actual:   refused BAD_" in result.output


def test_a_code_must_match_whole(play):
    assert play("FIRM qcc buy 10 @1.00\nexpect originating is rejected CROSS_TOO").exit_code == 1


def test_a_message_is_received_only_once(play):
    result = play("CUST buy 1 @1\nexpect CUST receives 150=0\nexpect CUST receives 150=0")
    assert (result.exit_code, ":2:" in result.output, ":3:" in result.output) == (1, False, True)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("advnce 200 ms", "did you mean 'advance'?"),
        ("advance 200", "one of ms, s, min, h"),
        ("CUST byu 1 @1", "did you mean 'buy'?"),
        ("CUST buy ten", "a quantity, as a whole number, not 'ten'"),
        ("CUST buy 1,000 @1", "comma between digits"),
        ("CUST buy 1 @1,10", "comma between digits"),
        ("CUST buy 1 1.10", "a price is written @1.10"),
        ("CUST buy 1 @1 FNID", "did you mean 'find'?"),
        ("CUST buy 1 @1 IOC GTC", "contradicts"),
        ("CUST buy 1 @1 in Z", "no series or spread is named 'Z'"),
        ("CUST buy 1 @1 against sell 1", "the end of the line"),
        ("CUST buy 1 until 7/1/2030", "a date such as"),
        ("MM1 quote 1.00x10", "1.10x20"),
        ("MM1 quote 1.00x10 - in AB", "AB is a spread"),
        ("BD cancel CUST", "CUST's order, not BD's"),
        ("FIRM qcc buy 1000", "one @price"),
        ("CUST send 11=A", "MsgType(35)"),
        ("CUST send 35=D|oops", "tag=value"),
        ("expect NOBODY filled 1", "no order is named 'NOBODY'"),
        ("expect CUST fils 1 @1", "did you mean 'fills'?"),
        ("expect CUST fills", "the line ends"),
        ("expect cpbbo - -", "about a spread"),
        ("away C fills 150%", "0% to 100%"),
        ("series A = XYZ 95 put", "already names"),
        ("set route_ms = 1", "timers.route_ms"),
        ("scenario", "a name"),
        ("expect CUST fills 1 @1 on C\0", "control character '\\x00'"),
    ],
)
def test_a_mistake_is_named_by_line(write, line, cause):
    scenarios, (mistake,) = read_file(write(f"{SPREAD}CUST buy 1 @1\n\n{line}\nexpect CUST is open"))
    assert (scenarios, mistake.line) == ([], 6)
    assert cause in mistake.cause


def test_any_word_left_out_gives_a_scenario_or_a_mistake(write):
    for block in EVERY_LINE.split("\nscenario ")[1:]:
        words = f"scenario {block}".split(" ")
        for index in (index for index, word in enumerate(words) if word):
            scenarios, mistakes = read_file(write(" ".join(words[:index] + words[index + 1 :])))
            assert bool(scenarios) != bool(mistakes)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("away Z 1.00x1 -", "Z"),
        ("series A = XYZ 101 call", "its strikes are 95, 100, 105, 110"),
        ("halt NOPE", "UNKNOWN_CLASS"),
        ("a:b buy 1 @1", "BAD_COMP_ID"),
        ("CUST send 35=H|11=\u20ac", "Latin-1"),
        ("set timers.route_ms = 1", "without --url"),
    ],
)
def test_what_only_the_venue_can_refuse_is_named_by_line_too(play, line, cause):
    result = play(f"# first\n{line}\nexpect pbbo - -")
    assert result.exit_code == 2
    assert cause in result.output.partition("it.scenario:2: ")[2].partition("\n")[0]


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace(" ", "\t").replace("\n", "\r").encode(),
        lambda text: text.replace(" ", "\u00a0").replace("0x", "0\u00d7").replace("-", "\u2013").encode(),
        lambda text: text.upper().encode(),
        lambda text: f"# caf\u00e9\n{text}".encode("cp1252"),
    ],
)
def test_files_as_editors_save_them(play, saved):
    result = play(saved("CUST buy 10 @1.10\nexpect pbbo 1.10x10 -\nexpect CUST leaves 9\n"))
    assert (result.exit_code, result.output.count("expected:"), "actual:   leaves 10" in result.output) == (1, 1, True)


def test_a_code_page_is_not_guessed_outside_comments(write):
    _, (mistake,) = read_file(write("CUST buy 1 @1\nCUST send 35=H|11=\u00e9".encode("cp1252")))
    assert (mistake.line, "UTF-8" in mistake.cause) == (2, True)


def test_junit_and_the_exit_status_cover_every_file(venue, write, tmp_path):
    write("scenario good\nexpect pbbo - -\nscenario bad <&\uffff>\nexpect pbbo 1x1 -", "a.scenario")
    write("nonsense", "b.scenario")
    write("# nothing", "c.scenario")
    (tmp_path / "empty").mkdir()
    report = tmp_path / "out" / "junit.xml"
    result = fixpit_run(tmp_path, tmp_path / "empty", tmp_path / "missing", "--url", venue.api.url, "--junit", report)
    assert (result.exit_code, result.output.splitlines()[-1]) == (2, "1 passed, 1 failed, 4 could not be played")
    root = ElementTree.parse(report).getroot()
    assert [root.get(key) for key in ("tests", "failures", "errors")] == ["6", "1", "4"]
    assert {key for case in root.iter("testcase") for key in case.attrib} == {"classname", "name", "time"}
    assert "actual:   - -" in root.find("testsuite/testcase[@name='bad <&\\uffff>']/failure").text


def test_files_share_a_private_venue_unless_they_configure_their_own(write, tmp_path, monkeypatch):
    from fixpit_client import Venue

    started, start = [], Venue.start
    monkeypatch.setattr(Venue, "start", lambda config, **options: started.append(config) or start(config, **options))
    quick = "set timers.route_ms = 5\naway C - 1x1\nCUST buy 1 @1 FIND\nadvance 5 ms\nexpect CUST is filled"
    write(quick, "a.scenario")
    write(quick, "b.scenario")
    write("config own.toml\nseries A = OWN 5 put\nCUST buy 1 @1\nexpect pbbo 1x1 -", "c.scenario")
    write('[venue]\naccept_unknown = true\n[[class]]\nsymbol = "OWN"\nexpiries = ["+1m"]\nstrikes = [5]', "own.toml")
    write("\nset timers.rout_ms = 5\nscenario one\nhalt\nscenario two\nhalt", "d.scenario")
    result = fixpit_run(tmp_path)
    assert (result.output.splitlines()[-1], len(started)) == ("3 passed, 0 failed, 2 could not be played", 3)
    assert "route_ms" in result.output.partition("d.scenario:2: ")[2].partition("\n")[0]
