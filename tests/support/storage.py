"""For the tests of recovery: short orders, a data directory's files, and a journal rewritten."""

import msgspec

from fixpit_core.snapshot.save import state_hash
from fixpit_gateway.storage import commands
from fixpit_gateway.storage.framing import HEADER_BYTES, header
from fixpit_gateway.storage.journal import records_in, segments_in
from fixpit_gateway.storage.records import Snapshot
from fixpit_gateway.storage.store import decode_batch
from support.rig import CALL


def order(cl_ord_id, side, quantity, price, more="", series=CALL):
    return f"11={cl_ord_id}|55={series}|54={1 if side == 'buy' else 2}|38={quantity}|40=2|44={price}|{more}"


def restart(rig, clean=False, config=None):
    (rig.stop if clean else rig.crash)()
    rig.config = config or rig.config
    rig.start()


def end_day_and_crash(rig):
    """Killed before the day's snapshot was written, so that the next start replays the day's end. Return the hash."""
    snapshot = rig.folder / "data" / "snapshot"
    earlier = snapshot.read_bytes()
    rig.execute(commands.EndDay())
    rig.crash()
    snapshot.write_bytes(earlier)
    return hash_of(rig)


def resume(rig, peer):
    """The same client, logged on again where it left off."""
    return rig.log_on(peer.comp_id, peer.version, next_out=peer.next_out)


def hash_of(rig):
    return state_hash(rig.sequencer.dispatcher.exchange)


def status(peer, cl_ord_id):
    """OrdStatus, CumQty and LeavesQty."""
    (report,) = peer.send("H", f"11={cl_ord_id}|")
    return report[39], int(report[14]), int(report[151])


def fills(messages):
    return [(message[11], int(message[32]), message[31]) for message in messages if message.get(32, "0") != "0"]


def content(message):
    """What a resend must not change."""
    return message.get(122) or message[52], [pair for pair in message.pairs if pair[0] not in (9, 10, 43, 52, 122)]


def last_segment(folder):
    return segments_in(folder)[-1].path


def batches(folder):
    records = (record for segment in segments_in(folder) for record in records_in(segment, False))
    return [decode_batch(payload, position) for position, payload in records]


def rewrite_inputs(folder, old, new):
    """Make the tail replay differently, as new rules would. What was sent, and each record's position, stay."""
    assert len(old) == len(new)
    segment, records, found = segments_in(folder)[-1], [], False
    for position, payload in records_in(segment, False):
        batch = decode_batch(payload, position)
        for place, item in enumerate(batch.inputs):
            if isinstance(item, tuple) and old.encode() in item[1]:
                body = item[1].replace(old.encode(), new.encode())[:-7]
                batch.inputs[place], found = (item[0], body + b"10=%03d\x01" % (sum(body) % 256)), True
        records.append(msgspec.msgpack.encode(batch))
    assert found
    segment.path.write_bytes(b"".join(header(record) + record for record in records))


def rewrite_rules(folder, **changes):
    """The same, by changing the settings under which the snapshot says that its tail was written."""
    snapshot = msgspec.msgpack.decode((folder / "snapshot").read_bytes()[HEADER_BYTES:], type=Snapshot)
    settings = msgspec.structs.replace(snapshot.setup.settings, **changes)
    snapshot.setup = msgspec.structs.replace(snapshot.setup, settings=settings)
    payload = msgspec.msgpack.encode(snapshot)
    (folder / "snapshot").write_bytes(header(payload) + payload)
