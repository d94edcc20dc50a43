"""A real `fixpit serve`: killed under load, starved of disk, and given directories that it cannot use."""

import os
import re
import socket
import subprocess
import sys
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from random import Random

import pytest

from fixpit_client import Api, ApiError, Message
from support.rig import TEST_VENUE, frame
from support.storage import content, last_segment, order

_FRAME = re.compile(rb"8=FIX.*?\x0110=[0-9]{3}\x01", re.DOTALL)
_PATIENCE_S = 60


def fixpit(*arguments):
    return [sys.executable, "-m", "fixpit_gateway", *map(str, arguments)]


def serve_command(folder, config=TEST_VENUE):
    (folder / "venue.toml").write_text(config)
    options = ["--config", folder / "venue.toml", "--data-dir", folder / "data", "--fix-port", 0, "--http-port", 0]
    return fixpit("serve", *options, "--until-stdin-closes")


@contextmanager
def serving(folder, config=TEST_VENUE):
    """Ends in SIGKILL. The log goes to a pipe, which no limit on files touches."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    process = subprocess.Popen(serve_command(folder, config), text=True, **pipes)
    try:
        ready = re.match(r"fixpit ready fix=\S+:(\d+) http=(\S+)", process.stdout.readline())
        assert ready, process.stderr.read()
        process.port, process.url = int(ready[1]), f"http://{ready[2]}"
        yield process
    finally:
        process.kill()
        process.log = process.communicate()[1]


class Trader:
    """A client that remembers all that it sent and was told, and recovers as a FIX engine does."""

    def __init__(self):
        self.sent = []  # (MsgType, fields), from MsgSeqNum 1
        self.told = {}  # by MsgSeqNum
        self.random = Random(1)

    def log_on(self, port):
        """And check that everything it was ever told is resent as it was."""
        self.socket, self.unread = socket.create_connection(("127.0.0.1", port), _PATIENCE_S), b""
        self.send([("A", "98=0|108=0|"), ("2", "7=1|16=0|")])
        known, heard = {number for number, message in self.told.items() if message.type == "8"}, []
        while not any(message.type == "4" and int(message[36]) > int(heard[0][34]) for message in heard):
            heard += self.read()
        assert heard[0].type == "A"
        assert known <= {int(message[34]) for message in heard if message.type == "8"}
        for request in [message for message in heard if message.type == "2"]:
            self._resend(int(request[7]))
        self.sync()

    def send(self, messages):
        first = len(self.sent) + 1
        self.sent += messages
        self.socket.sendall(b"".join(self._frame(first + n, *message) for n, message in enumerate(messages)))

    def send_orders(self, count):
        random, first = self.random, len(self.sent)
        terms = [
            (random.choice(["buy", "sell"]), random.randint(1, 9), f"1.0{random.randint(0, 4)}") for _ in range(count)
        ]
        self.send([("D", order(f"N{first + number}", *each)) for number, each in enumerate(terms)])

    def read(self):
        data = self.socket.recv(1 << 16)
        if not data:
            raise ConnectionResetError
        self.unread, messages, end = self.unread + data, [], 0
        for match in _FRAME.finditer(self.unread):
            fields = (field.split("=", 1) for field in match[0].decode().split("\x01")[:-1])
            messages.append(Message([(int(tag), value) for tag, value in fields]))
            end = match.end()
        self.unread = self.unread[end:]
        for message in [message for message in messages if message.type != "4"]:
            assert content(self.told.setdefault(int(message[34]), message)) == content(message)
        return messages

    def read_to_the_end(self):
        with self.socket, suppress(ConnectionError):
            while True:
                self.read()

    def sync(self):
        self.send([("1", "112=SYNC|")])
        while not any(message.type == "0" for message in self.read()):
            pass

    def check_books(self):
        """Each order was accepted once, the fills add up, and the venue holds just the orders that are left."""
        reports = [message for _, message in sorted(self.told.items()) if message.type == "8"]
        entered = [fields.split("|")[0][3:] for code, fields in self.sent if code == "D"]
        assert [report[11] for report in reports if report[150] == "0"] == entered
        assert len({report[17] for report in reports}) == len(reports)
        filled, bought = dict.fromkeys(entered, 0), 0
        for report in reports:
            filled[report[11]] += int(report.get(32, "0"))
            bought += int(report.get(32, "0")) * (1 if report[54] == "1" else -1)
            assert int(report[14]) == filled[report[11]]
        assert bought == 0 < sum(filled.values())
        self.send([("AF", "584=ALL|585=7|")])
        self.sync()
        held = {message[11]: message[151] for message in self.told.values() if 584 in message}
        left = {report[11]: report[151] for report in reports}
        assert held == {cl_ord_id: leaves for cl_ord_id, leaves in left.items() if leaves != "0"}
        self.socket.close()

    def _resend(self, first):
        for number, (code, fields) in enumerate(self.sent[first - 1 :], first):
            again = (code, fields) if code == "D" else ("4", f"123=Y|36={number + 1}|")
            self.socket.sendall(self._frame(number, *again, resent=True))

    def _frame(self, number, code, fields, resent=False):
        now = f"{datetime.now(UTC):%Y%m%d-%H:%M:%S}"
        return frame(f"35={code}|49=CLIENT1|56=PHLX|34={number}|52={now}|{f'43=Y|122={now}|' * resent}{fields}")


def test_sigkill_under_load_loses_nothing_and_repeats_nothing(tmp_path):
    trader, config = Trader(), TEST_VENUE + "[storage]\nsnapshot_every = 300\n"
    for _ in range(40 if os.environ.get("FIXPIT_LONG") else 4):
        with serving(tmp_path, config) as process:
            trader.log_on(process.port)
            enough = len(trader.told) + trader.random.randint(1, 600)
            while len(trader.told) < enough:
                for _ in range(10):
                    trader.send_orders(trader.random.randint(1, 30))
                trader.read()
        trader.read_to_the_end()
        assert "today's rules" not in process.log
    with serving(tmp_path, config) as process:
        trader.log_on(process.port)
        trader.check_books()
    assert len(list((tmp_path / "data").glob("journal-*"))) > 3


def limit_files(process, size):
    resource = pytest.importorskip("resource")
    if not hasattr(resource, "prlimit"):
        pytest.skip("only Linux can limit the files of a running process")
    resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (size, size))


def test_a_failed_write_stops_acknowledgements_and_the_restart_is_consistent(tmp_path):
    trader = Trader()
    with serving(tmp_path) as process:
        trader.log_on(process.port)
        trader.send_orders(30)
        trader.sync()
        size, acknowledged = last_segment(tmp_path / "data").stat().st_size, len(trader.told)
        limit_files(process, size + 100)
        trader.send_orders(5)
        trader.read_to_the_end()
        (logout,) = [message for number, message in trader.told.items() if number > acknowledged]
        assert logout.type == "5"
        assert logout[58].startswith("STORAGE_FAILED: the journal cannot be written (File too large)")
        assert last_segment(tmp_path / "data").stat().st_size == size
        with pytest.raises(ConnectionResetError):
            (stranger := Trader()).log_on(process.port)
        stranger.socket.close()
        with closing(Api(process.url)) as api:
            for call in (api.get_health, api.get_venue, api.list_orders, api.reset):
                with pytest.raises(ApiError) as refused:
                    call()
                assert (refused.value.status, refused.value.code) == (503, "STORAGE_FAILED")
            assert "fixpit_storage_failed 1" in api.get_metrics()
        process.terminate()
        process.wait(_PATIENCE_S)
    assert "stopped acknowledging" in process.log
    with serving(tmp_path) as process:
        trader.log_on(process.port)
        trader.check_books()


def test_a_snapshot_that_cannot_be_written_is_logged_and_trading_goes_on(rig, data):
    other, trader = rig.log_on("CLIENT2"), Trader()
    other.feed(b"".join(other.encode("D", order(number, "buy", 1, "0.10")) for number in range(400)))
    rig.stop()
    with serving(rig.folder, TEST_VENUE + "[storage]\nsnapshot_every = 10\n") as process:
        limit_files(process, (data / "snapshot").stat().st_size // 2)
        trader.log_on(process.port)
        trader.send_orders(20)
        assert "File too large" in next(line for line in process.stderr if "no snapshot could be written" in line)
        trader.send_orders(20)
        trader.sync()
        trader.check_books()
    rig.start()
    assert rig.sequencer.dispatcher.members.named("CLIENT1").next_in == len(trader.sent) + 1


def refusal(folder):
    result = subprocess.run(serve_command(folder), input="", capture_output=True, text=True, timeout=_PATIENCE_S)
    assert (result.returncode, result.stdout, "Traceback" in result.stderr) == (2, "", False)
    return result.stderr


def test_a_running_venues_directory_is_locked_but_its_journal_can_be_read(tmp_path):
    trader = Trader()
    with serving(tmp_path) as process:
        trader.log_on(process.port)
        trader.send_orders(20)
        trader.sync()
        assert f"{tmp_path / 'data'} is locked by another fixpit" in refusal(tmp_path)
        first = trader.sent[3][1].split("|")[0]
        command = fixpit("journal", "--data-dir", tmp_path / "data", "--raw", "--order", first[3:])
        lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
        assert len(lines) > 1
        assert all(f"|{first}|" in line for line in lines)
        trader.check_books()


def test_a_newer_format_is_refused(rig, data):
    rig.stop()
    (data / "format").write_text("fixpit data format 2\n")
    assert f"{data / 'format'} says format 2; this fixpit reads 1" in refusal(rig.folder)


def test_an_unreadable_directory_is_refused(rig, data):
    rig.stop()
    if os.name == "posix" and os.geteuid():
        (data / "snapshot").chmod(0)
    else:  # permissions do not stop root
        (data / "snapshot").unlink()
        (data / "snapshot").mkdir()
    assert re.search(f"{re.escape(str(data))} cannot be used: .*snapshot", refusal(rig.folder))
