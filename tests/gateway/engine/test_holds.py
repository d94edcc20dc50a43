"""Held messages are in sequence and journalled, and only the acting on them waits."""

import pytest

from fixpit_gateway.engine.apply_message import MOST_HELD
from fixpit_gateway.storage import commands
from support.counter import column
from support.talk import again, order


def hold(rig, *codes):
    rig.execute(commands.Hold("CLIENT1", list(codes)))


def release(rig, client):
    rig.execute(commands.Release("CLIENT1"))
    return client.read()


def test_held_messages_are_acted_on_in_order_and_others_pass(rig, client):
    client.send("D", order("A"))
    hold(rig, "G", "F", "H")
    assert client.send("G", "41=A|" + order("B", quantity=8)) + client.send("H", "11=B|") == []
    assert client.send("F", "11=C|41=B|") == []
    assert column(client.send("D", order("OTHER")), 34, 11) == ["3 OTHER"]
    assert column(release(rig, client), 34, 11, 150) == ["4 B 5", "5 B I", "6 C 4"]
    assert column(client.send("F", "11=D|41=OTHER|"), 150) == ["4"]


def test_a_held_order_that_is_sent_again_is_entered_once(rig, client):
    hold(rig, "D")
    client.send("D", order("A"))
    client.send("D", again(client) + order("A"))
    assert column(release(rig, client), 11, 150) == ["A 0"]


def test_a_pending_state_comes_at_once_and_not_again(start):
    rig = start(client1="pending_states = true")
    client = rig.log_on()
    client.send("D", order("A"))
    hold(rig, "F", "G")
    pending = client.send("G", "41=A|" + order("B", quantity=8)) + client.send("F", "11=C|41=A|")
    assert column(pending, 11, 150) == ["B E", "C 6"]
    assert len(set(column(pending, 17))) == 2
    rig.crash()
    rig.start()
    client = rig.log_on(next_out=client.next_out)
    assert column(release(rig, client), 11, 150) == ["B 5", "C 4"]


@pytest.mark.parametrize("killed", [False, True])
def test_a_held_order_does_not_escape_cancel_on_disconnect(start, killed):
    rig = start(client1="cancel_on_disconnect = true")
    client = rig.log_on()
    hold(rig, "D")
    client.send("D", order("A"))
    if killed:
        rig.crash()
        rig.start()
    else:
        client.drop()
    client = rig.log_on(next_out=3)
    assert release(rig, client) == []
    assert column(client.send("2", "7=2|16=3|"), 11, 150) == ["A 0", "A 4"]


def test_the_oldest_is_acted_on_when_too_many_are_held(rig, client):
    hold(rig, "D")
    replies = client.feed(b"".join(client.encode("D", order(number)) for number in range(MOST_HELD + 1)))
    assert column(replies, 11) == ["0"]


@pytest.mark.parametrize("killed", [False, True])
@pytest.mark.parametrize(
    ("code", "fields", "pending", "answer"),
    [("F", "11=B|", "6", "4 4"), ("G", order("B", quantity=8), "E", "5 1")],
)
def test_a_fill_during_a_held_request_has_its_pending_state(start, killed, code, fields, pending, answer):
    rig = start(client1="pending_states = true")
    client = rig.log_on()
    ids = [int(client.send("D", order(name, quantity=10))[0][37]) for name in ("A", "OTHER")]
    hold(rig, code)
    assert column(client.send(code, "41=A|" + fields), 150, 39) == [f"{pending} {pending}"]
    if killed:
        rig.crash()
        rig.start()
        client = rig.log_on(next_out=client.next_out)
    for order_id in ids:
        rig.execute(commands.HouseFill(order_id, 4, None))
    assert column(client.read(), 11, 150, 39) == [f"A F {pending}", "OTHER F 1"]
    assert column(client.send("H", "11=A|"), 39) == [pending]
    assert column(release(rig, client), 150, 39) == [answer]
