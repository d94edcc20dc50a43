"""A few seeds of the simulation, and proof that they reach each feature and that each check can fail."""

import os
import re
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest
from simulation.audit_orders import kind_of
from simulation.auditor import audit
from simulation.checks import check_seed, compare
from simulation.market import HONEST_MARKET
from simulation.tickets import cents_of, dollars
from simulation.world import World, simulate

from fixpit_client import Message
from fixpit_gateway.storage import commands
from support.findings import AuditError

FEATURES = """
    FIX.4.2, FIX.4.4, FIXT.1.1, recovery, resend, gap fill, report first seen in a resend, 35=2, DISCONNECTED,
    drop copy, new, fill, cancelled, replaced, rejected, expired, status, bust, correct, restated, repeat, 35=9,
    MASS_CANCEL,
    single order filled, single quote filled, single qcc filled, single solicitation filled, single response filled,
    stop filled, all_or_none filled, iso filled, customer cross, opening trade, routed to C, routed to W,
    complex order filled, complex response filled, complex solicitation filled, complex with complex, legging,
    stock leg, EXPOSURE, OPENING, SOLICITATION, COOP, COLA, PRICE_IMPROVED, 35=X, 35=f, 35=h, market data checked,
    OPERATOR_CANCEL, Halt, Open, EndDay, Advance, Enter, SetAway, SetAwayBehaviour, SetUnderlying, ListSeries,
    PIXL, single pixl filled, single initiating filled, complex pixl filled, complex initiating filled,
    QUOTE_RISK, KILL_SWITCH, 35=UDC, ANTI_INTERNALIZATION, LIMIT_STATE, MARKET_ORDER_SPREAD,
    house filled a single, house filled a spread,
    trade checked against the ABBO, trade checked against a customer, complex trade checked against a customer
"""


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """These seeds cover both clocks and the three kinds of opening."""
    return [check_seed(tmp_path_factory.mktemp("simulation"), seed, 400) for seed in (1, 8, 10)]


def test_seeds_pass_and_reach_every_feature(runs, tmp_path):
    """A change in the rules sends each seed another way, so a few more are tried for what is rare."""
    missing = {feature.strip() for feature in FEATURES.split(",")} - set(sum((seen for _, seen in runs), Counter()))
    for seed in range(11, 21):
        if missing:
            missing -= set(+audit(simulate(tmp_path / str(seed), seed, 400)))
    assert not missing


def test_the_invariants_watch_every_run(runs):
    assert min(transcript.watched for transcript, _ in runs) > 300


def test_a_broken_invariant_ends_the_run(tmp_path):
    world = World(tmp_path, 1, restarts=True)
    world.run(40)
    orders = world.rig.sequencer.dispatcher.exchange.order_index.orders.values()
    next(order for order in orders if order.place == "book").quantity += 1
    with pytest.raises(AuditError, match=r"orders: .* has 1 away"):
        world.away()
    world.rig.crash()


if os.environ.get("FIXPIT_LONG"):

    @pytest.mark.parametrize("seed", range(100, 160))
    def test_more_seeds_pass(tmp_path, seed):
        assert check_seed(tmp_path, seed, 600)[1]["fill"]


def test_the_script_counts_seeds_and_steps():
    command = [
        sys.executable,
        Path(__file__).with_name("run.py"),
        "--minutes",
        "0",
        "--first-seed",
        "7",
        "--steps",
        "9",
    ]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout.startswith(
        "1 seeds passed: 9 steps"
    )


def changed(message, changes):
    return Message([(tag, str(changes.get(tag, value))) for tag, value in message.pairs])


class NothingToDoctorError(Exception):
    pass


def first(transcript, wanted):
    for name, message in transcript.received:
        if name != "COPY" and wanted(message):
            return message
    raise NothingToDoctorError


def doctored(transcript, *edits):
    """Each edit is a message and its changes. Its resends and its drop copy are changed to match."""

    def name(message):
        return message[17] if message.get(17, "0") != "0" else (message[56], message[34], message.type)

    changes = {name(message): each for message, each in edits}
    received = [(who, changed(m, changes[name(m)]) if name(m) in changes else m) for who, m in transcript.received]
    return replace(transcript, received=received)


def is_fill(message):
    return message.type == "8" and kind_of(message) == "fill" and message[30] == "X" and 442 not in message


def with_ticket(transcript, cl_ord_id, **changes):
    return replace(
        transcript, tickets=transcript.tickets | {cl_ord_id: transcript.tickets[cl_ord_id]._replace(**changes)}
    )


def sides_that_differ(t):
    fill = first(t, lambda m: is_fill(m) and m[11] in t.tickets)
    return doctored(t, (fill, {202: 95}))


def a_fill_beyond_the_limit(t):
    fill = first(t, lambda m: is_fill(m) and m[11] in t.tickets)
    return with_ticket(t, fill[11], limit=cents_of(fill[31]) - t.tickets[fill[11]].side)


def all_or_none_in_part(t):
    ended = first(t, lambda m: m.type == "8" and m[39] in "4C" and m[14] != "0" and m[11] in t.tickets)
    return with_ticket(t, ended[11], all_or_none=True)


def a_better_away_market(t):
    quote = commands.TwoSides("XYZ301220C00100000", 0, 0, 1, 10**6)
    # Orders that could route would seem to have taken the quote.
    tickets = {key: ticket._replace(routing="DNR") for key, ticket in t.tickets.items()}
    rest = [(stamp, c) for stamp, c in t.commands if not isinstance(c, commands.SetAway) or c.market != "I"]
    routed = {message[11] for _, message in t.received if message.get(30, "X") != "X"}
    tickets |= {key: t.tickets[key] for key in routed}
    return replace(t, tickets=tickets, commands=[("0", commands.SetAway("I", [quote])), *rest])


def a_fill_that_no_away_market_offered(t):
    rest = [each for each in t.commands if getattr(each[1], "market", "") != HONEST_MARKET]
    return replace(t, commands=rest)


def with_customers(t, complex_ones):
    """Market makers' and firms' orders were rightly passed over, and would not have been as customers'."""
    tickets = {
        key: ticket._replace(capacity=0 if ticket.capacity else 1) if bool(ticket.legs) == complex_ones else ticket
        for key, ticket in t.tickets.items()
    }
    return replace(t, tickets=tickets)


def one_report(wanted, changes):
    def doctor(t):
        message = first(t, wanted)
        return doctored(t, (message, changes(message)))

    return doctor


def both_legs(changes):
    """Both sides of a leg's trade, so that they still agree with each other."""

    def doctor(t):
        legs = {int(message[17]): message for _, message in t.received if message.get(442) == "2"}
        exec_id = int(
            first(t, lambda m: m.get(442) == "2" and int(m[17]) + 1 in legs and int(m[17]) - 1 not in legs)[17]
        )
        return doctored(t, *((leg, changes(leg)) for leg in (legs[exec_id], legs[exec_id + 1])))

    return doctor


def a_resend_that_differs(t):
    place = max(place for place, (_, m) in enumerate(t.received) if m.type == "8" and 43 in m)
    name, message = t.received[place]
    return replace(t, received=[*t.received, (name, changed(message, {60: "20300603-00:00:00.000"}))])


def a_report_that_is_gap_filled(t):
    name, gap_fill = next((name, m) for name, m in t.received if m.type == "4" and name == "CLIENT1")
    return replace(t, received=[*t.received, (name, changed(gap_fill, {34: 1, 36: 50}))])


def a_report_that_never_comes(t):
    lost = first(t, is_fill)
    return replace(t, received=[(name, m) for name, m in t.received if (m[56], m[34]) != (lost[56], lost[34])])


def a_drop_copy_that_differs(t):
    return replace(t, received=[(n, changed(m, {14: 99}) if n == "COPY" else m) for n, m in t.received])


def increments_of_the_wrong_size(t):
    return replace(t, received=[(n, changed(m, {271: 9999}) if m.type == "X" else m) for n, m in t.received])


FAULTS = {
    "two sides of a trade differ": sides_that_differ,
    "beyond the order's price": a_fill_beyond_the_limit,
    "overfilled": one_report(is_fill, lambda m: {32: 5000}),
    "all or none was filled in part": all_or_none_in_part,
    "an away market was at": a_better_away_market,
    "no such away quote": a_fill_that_no_away_market_offered,
    "a customer was passed over|went ahead of a customer|through a customer": lambda t: with_customers(t, False),
    "a complex customer was passed over": lambda t: with_customers(t, True),
    "CumQty and LeavesQty should be": one_report(is_fill, lambda m: {151: int(m[151]) + 1}),
    "AvgPx should be": one_report(is_fill, lambda m: {6: "9.99"}),
    "OrdStatus should be": one_report(is_fill, lambda m: {39: "0"}),
    "never answered": lambda t: replace(t, entered=[*t.entered, "UNHEARD"]),
    "an ExecID was given out twice": one_report(is_fill, lambda m: {17: int(m[17]) - 1}),
    "the legs do not add up": both_legs(lambda m: {31: dollars(cents_of(m[31]) + 1)}),
    "sizes do not follow the ratios": both_legs(lambda m: {32: int(m[32]) + 100}),
    "a resend differs": a_resend_that_differs,
    "a message was gap-filled": a_report_that_is_gap_filled,
    "never sent these numbers": a_report_that_never_comes,
    "COPY was not sent what": a_drop_copy_that_differs,
    "increments do not add up": increments_of_the_wrong_size,
    "failed on a message": one_report(lambda m: m.type == "8" and 58 in m, lambda m: {58: "INTERNAL_ERROR: no"}),
    "logged this\n.*a timer": lambda t: replace(t, logged=[("ERROR", "a timer failed")]),
    "logged this\n.*today": lambda t: replace(t, logged=[("WARNING", "today's rules replay an order differently")]),
    "state hash changed": lambda t: replace(t, recoveries=[("before", "after")]),
}


@pytest.mark.parametrize("finding", FAULTS, ids=lambda finding: finding[:40].replace("\n", " "))
def test_the_auditor_finds(runs, finding):
    """In at least one run, as not every run has what a fault needs."""
    assert any(re.search(finding, verdict(FAULTS[finding], transcript)) for transcript, _ in runs)


def verdict(doctor, transcript):
    try:
        audit(doctor(transcript))
    except AuditError as error:
        return str(error)
    except NothingToDoctorError:
        pass
    return ""


def test_a_restart_that_shows_is_found(runs):
    sound = runs[0][0]
    compare(sound, sound)
    for other in (replace(sound, received=sound.received[:-1]), sides_that_differ(sound)):
        with pytest.raises(AuditError, match="never went down"):
            compare(sound, other)
