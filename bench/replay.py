"""Replaying ten million recorded quotes, against one million. FIXPIT_REPLAY_ROWS sets the larger number."""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import NamedTuple

from bench import harness
from bench.figure import Figure
from bench.harness import Wire
from fixpit_client import Api
from fixpit_client.process import Process

_STRIKES = 1000
_ROWS_A_SECOND = 500  # of the recording, so that ten million fit in a trading day
_SECONDS_AN_ADVANCE = 200
_MB = 2**20


class _Run(NamedTuple):
    load_s: float
    play_s: float
    peak_bytes: int


def write_recording(path: Path, rows: int) -> None:
    """Each row has a time of its own, and a quote in one of 2,000 series. The stock moves ten times a second."""
    chance = Random(1)
    with path.open("w") as file:
        file.write("quote_datetime,root,expiration,strike,option_type,bid_size,bid,ask_size,ask,")
        file.write("underlying_bid,underlying_ask\n")
        for row in range(rows):
            second, ms = divmod(34_200_000 + row * 1000 // _ROWS_A_SECOND, 1000)
            strike, stock = 1 + chance.randrange(_STRIKES), 50_000 + row // 50 % 200
            bid = 100 + 3 * strike + chance.randrange(50)
            file.write(
                f"2030-06-03 {second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}.{ms:03},XYZ,2098-12-19,"
                f"{strike},{'CP'[row % 2]},{1 + row % 97},{bid / 100},{1 + row % 89},{(bid + 5) / 100},"
                f"{stock / 100},{(stock + 1) / 100}\n"
            )


def _cpu_s(process: Process) -> float:
    """With that of the processes which wrote its snapshots."""
    fields = Path(f"/proc/{process.child.pid}/stat").read_text().rpartition(")")[2].split()
    return sum(map(int, fields[11:15])) / os.sysconf("SC_CLK_TCK")


def _run(rows: int) -> _Run:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "quotes.csv")
        write_recording(path, rows)
        more = f'[venue]\nclock = "manual"\n[replay]\nfile = {str(path)!r}\naway_market = "C"\n'
        with harness.fixpit(harness.configuration(more=more)) as process:
            api, load_s = Api(f"127.0.0.1:{process.http_port}", timeout=600), _cpu_s(process)
            Wire(process.fix_port).play(harness.order(f"R{n}", n, 1, 1, "0.50") for n in range(1, _STRIKES + 1))
            began_s = _cpu_s(process)
            while api.get_replay()["state"] == "playing":
                api.advance_clock(1000 * _SECONDS_AN_ADVANCE)
            play_s, position = _cpu_s(process) - began_s, api.get_replay()
            assert position["rows_played"] == rows, position
            assert not any(position["treated"].values()), position
            return _Run(load_s, play_s, harness.resident_bytes(process, "VmHWM"))


def measure(rounds: int) -> Iterator[Figure]:
    """Once, whatever `rounds` is."""
    rows = int(os.environ.get("FIXPIT_REPLAY_ROWS", "10000000"))
    small, large = _run(rows // 10), _run(rows)
    yield Figure(f"Rows replayed in a second of CPU time, of {rows:,}", rows / large.play_s, "", at_least=50_000)
    yield Figure(f"CPU time to read those {rows:,} rows before it is ready", large.load_s, " s")
    yield Figure(f"Peak memory with {rows // 10:,} rows", small.peak_bytes / _MB, " MB")
    yield Figure(f"Peak memory with {rows:,} rows against that", large.peak_bytes / small.peak_bytes, "x", at_most=1.5)
