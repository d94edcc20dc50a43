"""A message is replayed as it was first read, though today's tables refuse it."""

import msgspec
import pytest

from fixpit_gateway.storage.framing import header
from support.rig import CALL
from support.storage import batches, hash_of, last_segment, order, restart, rewrite_inputs


@pytest.mark.parametrize(
    ("kind", "fields", "passed_over"),
    [
        ("D", order("A", "buy", 10, "1.00"), "110=5|"),
        ("D", order("A", "buy", 10, "1.00"), "528=P|"),
        ("D", order("A", "buy", 10, "1.00", "59=1|"), "432=20300610|"),
        ("S", f"117=Q|55={CALL}|132=1.00|134=5|", "15=EUR|"),
    ],
)
def test_what_the_first_release_passed_over_is_passed_over_again(rig, data, caplog, kind, fields, passed_over):
    filler = "999=".ljust(len(passed_over) - 1, "x")
    rig.log_on("MM1").send(kind, f"{fields}{filler}|")
    before = hash_of(rig)
    rig.crash()
    rewrite_inputs(data, filler, passed_over[:-1])
    records = [msgspec.msgpack.encode(msgspec.structs.replace(each, every_field_read=False)) for each in batches(data)]
    last_segment(data).write_bytes(b"".join(header(record) + record for record in records))
    rig.start()
    assert rig.sequencer.dispatcher.exchange.listings.peek(CALL).bids.displayed(1)
    assert (hash_of(rig), "stored reports" in caplog.text) == (before, False)


def test_what_was_refused_since_is_refused_again(rig, caplog):
    assert rig.log_on().send("D", order("A", "buy", 10, "1.00", "110=5|"))[0][150] == "8"
    before = hash_of(rig)
    restart(rig)
    assert (hash_of(rig), "stored reports" in caplog.text) == (before, False)
