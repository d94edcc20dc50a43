"""`fixpit journal`."""

import re

import pytest
from click.testing import CliRunner

from fixpit_gateway.cli.main import fixpit
from support.storage import last_segment, order, restart, resume


@pytest.fixture
def journal(rig, data):
    """Its lines, from a directory that the venue still has open."""
    client, other = rig.log_on(), rig.log_on("CLIENT2", "FIX.4.2")
    client.send("D", order("A", "buy", 10, "1.00"))
    client.send("D", order("B", "buy", 10, "0.50", "58=two\nlines\x1b[2J|"))
    other.send("D", order("Z", "sell", 4, "1.00"))
    client.send("1", "112=PING|")
    restart(rig, clean=True)
    client = resume(rig, client)
    client.send("G", order("A2", "buy", 8, "1.00", "41=A|"))
    client.send("F", "11=A3|41=A2|")

    def run(*options, exit_code=0):
        result = CliRunner().invoke(fixpit, ["journal", "--data-dir", str(data), *options])
        assert result.exit_code == exit_code, result.output
        return result.output.splitlines()

    return run


def gist(lines):
    """Session, direction, MsgType and ClOrdID."""
    found = [re.match(r"\S+ (\S+) (\S+) .*?\|35=(\w+)\|(?:.*?\|11=(\w+))?", line) for line in lines]
    return [" ".join(filter(None, match.groups())) for match in found]


def test_it_prints_a_line_a_message_with_tag_names(journal):
    lines = journal()
    assert len(lines) == len(journal("--raw")) == 18
    assert all(line.startswith("2030-06-03T14:00:00.000 CLIENT") and "\x1b" not in line for line in lines)
    assert all(word in lines[4] for word in ("NewOrderSingle", "ClOrdID", "OrderQty"))


def test_one_session(journal):
    wanted = ["CLIENT2 -> A", "CLIENT2 <- A", "CLIENT2 -> D Z", "CLIENT2 <- 8 Z", "CLIENT2 <- 8 Z"]
    assert gist(journal("--raw", "--session", "CLIENT2")) == wanted


@pytest.mark.parametrize("name", ["A", "A3", "1"], ids=["first ClOrdID", "last ClOrdID", "OrderID"])
def test_one_order_through_its_replace_and_cancel(journal, name):
    wanted = ["-> D A", "<- 8 A", "<- 8 A", "-> G A2", "<- 8 A2", "-> F A3", "<- 8 A3"]
    assert gist(journal("--raw", "--order", name)) == [f"CLIENT1 {each}" for each in wanted]
    assert journal("--order", name, "--session", "CLIENT2") == []


def test_heartbeats_only_on_request(journal):
    assert [line for line in gist(journal("--raw", "--heartbeats")) if line[-2:] in (" 0", " 1")] == [
        "CLIENT1 -> 1",
        "CLIENT1 <- 0",
    ]


def test_a_record_that_is_being_written_is_left_alone(journal, data):
    path = last_segment(data)
    half_written = path.read_bytes()[:-30]
    path.write_bytes(half_written)
    assert len(journal()) == 16
    assert path.read_bytes() == half_written


def test_damage_is_named(journal, data):
    path = last_segment(data)
    path.write_bytes(b"?" + path.read_bytes()[1:])
    assert f"{path} is damaged at offset 0" in journal(exit_code=2)[-1]


def test_a_folder_that_is_no_data_directory_is_named(tmp_path):
    result = CliRunner().invoke(fixpit, ["journal", "--data-dir", str(tmp_path / "absent")])
    assert (result.exit_code, f"{tmp_path / 'absent'} is not a fixpit data directory" in result.output) == (2, True)
