"""The commands that talk to a venue: send and explain, and the demo's first trade."""

import json
import re
import socket
import subprocess
import sys
import sysconfig

import pytest

from fixpit_client import Venue
from fixpit_gateway.cli.own_command import own_command
from support.project import environment
from support.rig import TEST_VENUE
from support.shell import FREE_PORTS, run, serving
from support.web import CALL, HIGHER, call


@pytest.fixture
def send(venue):
    return lambda *words: run("send", "--fix", f"127.0.0.1:{venue.fix_port}", *words)


def test_the_demo_says_how_to_make_a_first_trade_and_it_fills(tmp_path):
    with serving(tmp_path, *FREE_PORTS) as served:
        assert call(served.http, "GET", "/api/venue").body["bots"] is True
        welcome = served.log.read_text()
        assert "TargetCompID is PHLX" in welcome
        assert f"http://127.0.0.1:{served.http}/" in welcome
        words = re.search("fixpit (send .*)", welcome)[1].split()
        results = [run(*words) for _ in range(2)]
    assert [result.exit_code for result in results] == [0, 0]
    assert "OrdStatus(39)=2[filled]" in results[0].output
    assert (tmp_path / "fixpit-data").is_dir()


@pytest.mark.parametrize(
    "start", [["./a link/fixpit"], [sys.executable, "-m", "fixpit_gateway"]], ids=["script", "module"]
)
def test_the_hint_works_as_typed_in_another_folder_with_no_path(tmp_path, start):
    (tmp_path / "a link").symlink_to(sysconfig.get_path("scripts"))
    command = [*start, "serve", *FREE_PORTS, "--until-stdin-closes"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, cwd=tmp_path, env=environment(), text=True, **pipes) as served:
        hint = next(line for line in served.stderr if "A first trade: " in line).partition("A first trade: ")[2]
        typed = subprocess.run(hint, shell=True, cwd="/", env={"PATH": ""}, capture_output=True, text=True, timeout=60)
        served.communicate(timeout=60)
    assert "OrdStatus(39)=2[filled]" in typed.stdout, typed.stderr


def test_in_the_image_the_hint_is_for_outside_the_container(monkeypatch):
    monkeypatch.setenv("FIXPIT_IMAGE", "1")
    monkeypatch.delenv("KUBERNETES_SERVICE_HOST", raising=False)
    monkeypatch.setattr("socket.gethostname", lambda: "0123456789ab")
    assert re.fullmatch("(docker|podman) exec 0123456789ab fixpit", own_command())
    monkeypatch.setenv("KUBERNETES_SERVICE_HOST", "127.0.0.1")
    assert own_command() == "kubectl exec 0123456789ab -- fixpit"


def test_send_leaves_a_logged_on_client_alone_and_names_the_way_out(venue, send):
    client = venue.client("CLIENT1")
    result = send("buy", 1, CALL, "@1")
    assert (result.exit_code, "--session" in result.output) == (2, True)
    assert client.buy(1, CALL, 1).status == "new"


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4", "FIXT.1.1"])
def test_an_order_is_sent_and_its_reports_printed(venue, send, version):
    venue.api.set_quote("MM1", CALL, ask="1.10", ask_size=4)
    result = send("--fix-version", version, "buy", 10, CALL, "@1.10", "ioc")
    assert result.exit_code == 0
    assert re.findall(r"OrdStatus\(39\)=(.)", result.output) == ["0", "1", "4"]


@pytest.mark.parametrize(
    ("words", "wanted"),
    [
        (f"SELL 3 {CALL.lower()} @ 1.5 gtc professional AON", {"price": "1.50", "all_or_none": True, "side": "sell"}),
        (f"buy 3 {CALL} 1.00 FIND id=mine until=2030-06-28", {"cl_ord_id": "mine", "time_in_force": "gtd"}),
        (f"buy 3 {CALL} stop=2.00", {"price": None, "stop_price": "2.00"}),
        (f"buy 5 S1-{CALL}_B1-{HIGHER} @-0.50", {"price": "-0.50", "quantity": 5}),
        (f"solicit buy 500 {CALL} @1.05", {"role": "cross", "status": "new"}),
        (f"pixl buy 5 {CALL} @1.05 auto-match=1.03 share=20", {"role": "cross", "quantity": 5}),
        (f"qcc sell 1000 {CALL} @1.05", {"side": "sell", "status": "filled"}),
        (f"8=FIX.4.2^A9=1^A35=D^A34=77^A49=Z^A11=R^A55={CALL}^A54=1^A38=2^A40=2^A44=1^A10=000^A", {"cl_ord_id": "R"}),
        (f"35=D|11=A B|55={CALL}|54=1|38=2|40=2|44=1", {"cl_ord_id": "A B"}),
    ],
)
def test_words_become_terms(venue, send, words, wanted):
    venue.api.set_quote("MM1", CALL, "0.90", 10, "1.20", 10)
    result = send("--wait", 0, words)
    assert result.exit_code == 0, result.output
    assert venue.api.list_orders()[0].items() >= wanted.items()


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        (["buy", 1, "NKL301220C00100000", "@1.02"], 1, "BAD_INCREMENT"),
        (["35=F|11=B|41=NONE"], 1, "Reject"),
        (["buy", "ten", CALL], 2, "write buy or sell, a quantity"),
        ([""], 2, "write buy or sell"),
        (["buy", 1, CALL, "soon"], 2, "'soon' is not a word"),
        (["buy", 1, CALL, "until=friday"], 2, "until=friday is not a date"),
        (["qcc", "buy", 1000, CALL], 2, "a cross takes a @price"),
        (["11=A|55=XYZ"], 2, "needs MsgType(35)"),
        (["--target", "NYSE", "buy", 1, CALL], 2, "PHLX"),
        (["--fix", "nowhere", "buy", 1, CALL], 2, "--fix must be HOST:PORT"),
    ],
)
def test_a_refusal_or_a_mistake_sets_the_exit_status(send, words, status, cause):
    result = send(*words)
    assert (result.exit_code, cause in result.output) == (status, True), result.output


def test_no_venue_is_a_short_message():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        results = [run("send", "--fix", address, "buy", 1, CALL), run("explain", "--url", address, "A")]
    assert [(result.exit_code, address in result.output) for result in results] == [(2, True)] * 2
    assert run("explain", "--url", "http://127.0.0.1:port", "A").exit_code == 2


def test_explain_says_when_a_story_reaches_another_day(venue):
    order = venue.client("CLIENT1").buy(1, CALL, "1.10", time_in_force="gtc")
    venue.advance(86_400_000)
    venue.api.enter_order("F", "sell", 1, CALL, "1.10")
    story = run("explain", "--url", venue.api.url, order.id).output
    assert re.findall(r"^On (.*):\n\S+  (\w+)", story, re.MULTILINE) == [("2030-06-04", "traded")]


def test_explain_tells_a_story_by_either_id(venue):
    def explain(*words):
        return run("explain", "--url", venue.api.url, *words)

    venue.api.set_quote("SPEC", CALL, ask="1.10", ask_size=20)
    venue.api.set_quote("MM1", CALL, ask="1.10", ask_size=20)
    order = venue.client("CLIENT1").order("buy", 10, CALL, "1.10", cl_ord_id="SAME")
    venue.client("CLIENT2").order("buy", 0, CALL, "1.10", cl_ord_id="SAME")
    story = explain(order.id).output
    assert re.search(r"6 to SPEC's order \d+: Specialist's entitlement: 60% of 10.*\[Rule 1089\(a\)\(1\)\(B\)\]", story)
    assert explain("SAME", "--session", "CLIENT1").output == story
    assert "was rejected: BAD_QUANTITY" in explain("SAME").output.removeprefix(story)
    assert json.loads(explain("--json", order.id).output)[0]["filled"] == 10
    numbered = venue.client("CLIENT3").order("buy", 1, CALL, "1.00", cl_ord_id=order.id)
    assert [str(each["id"]) for each in json.loads(explain("--json", order.id).output)] == [numbered.id, order.id]
    assert explain("OTHER").exit_code == 1


def test_send_and_the_client_fill_in_what_the_nasdaq_dialect_needs():
    config = TEST_VENUE + '\n[unknown_sessions]\ndialect = "nasdaq"\n'
    with Venue.start(config) as venue:
        rival = venue.client("RIVAL", dialect="nasdaq")
        where = ["--fix", f"127.0.0.1:{venue.fix_port}", "--dialect", "nasdaq", "--wait", 0]
        results = [run("send", *where, words) for words in (f"buy 1 {CALL} @0.50", f"pixl buy 20 {CALL} @1.05")]
        assert [each.exit_code for each in results] == [0, 0]
        assert rival.sell(20, CALL, "1.04", auction_id=rival.expect("R")[131]).status == "new"
