"""What the fuzzer has found."""

import pytest

from fixpit_gateway.storage.framing import HEADER_BYTES, StorageError, header, payload_of
from support.rig import Rig
from support.storage import order, rewrite_inputs


def test_a_snapshot_whose_order_has_no_owner_is_refused_with_a_message(tmp_path):
    rig = Rig(tmp_path)
    rig.log_on("CLIENT1").send("D", order("A", "buy", 1, "1.00"))
    rig.stop()
    path = tmp_path / "data/snapshot"
    rest, payloads = memoryview(path.read_bytes()), []
    while (payload := payload_of(rest)) is not None:
        payloads.append(bytes(payload))
        rest = rest[HEADER_BYTES + len(payload) :]
    owner_and_id = b"\xa7CLIENT1\xa1A"
    spoiled = [payload.replace(owner_and_id, b"\xa7NOBODY1\xa1A") for payload in payloads]
    assert spoiled != payloads
    path.write_bytes(b"".join(header(payload) + payload for payload in spoiled))
    with pytest.raises(StorageError, match=r"data: .* do not fit together \(KeyError\('NOBODY1'\)\)"):
        rig.start()


def test_a_journal_whose_reported_order_is_garbled_is_refused_with_a_message(tmp_path):
    rig = Rig(tmp_path)
    rig.log_on("CLIENT1").send("D", order("A", "buy", 1, "1.00"))
    rig.crash()
    rewrite_inputs(tmp_path / "data", "\x0149=", "\x01x9=")
    with pytest.raises(StorageError, match=r"data: .* do not fit together \(GarbledError"):
        rig.start()
