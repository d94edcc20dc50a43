"""Correct clients pass however they are built, and each planted bug fails the step that names it."""

import pytest

from fixpit_client.certify.bench import SENDER, Bench
from fixpit_client.certify.runner import run_steps
from fixpit_client.certify.steps import STEPS
from support.candidate.manager import Manager
from support.project import ROOT

BY_NAME = {step.name: step for step in STEPS}
# The bug, the step that it fails, and what that must say.
BUGS = [
    ("leaves out TestReqID", "test-request", "a Heartbeat with the TestReqID"),
    ("quick heartbeats, sends no heartbeats", "heartbeat", "idle for 1 s"),
    ("drops a part message", "split-message", "it sent a ResendRequest"),
    ("takes one message a read", "joined-messages", ", not 8; leaves is"),
    ("ignores gaps", "lost-report", "a ResendRequest"),
    ("discards all PossDups", "lost-report", "filled is 0, not 4"),
    ("ignores NewSeqNo", "gap-fill", "filled is 0, not 4"),
    ("applies duplicates", "duplicate-report", "filled is 9, not 5"),
    ("ignores ResendRequests", "lost-order", "resends or gap-fills"),
    ("leaves out OrigSendingTime", "lost-order", "OrigSendingTime"),
    ("resends under a new id", "resend-request", "the venue has 2 of it"),
    ("never reconnects", "dropped-connection", "logs on again"),
    ("does not answer a Logout", "logout", "a Logout in answer"),
    ("truncates a float", "new-order", 'price is "1.12", not 1.13'),
    ("averages without weights", "partial-fills", 'average_price is "1.02", not 1.03'),
    ("knows a duplicate by size and price", "identical-fills", "filled is 3, not 6"),
    ("ignores rejections", "rejected-order", "not rejected"),
    ("cancels everything as a buy", "cancel", "AMEND_MISMATCH"),
    ("keeps the first ClOrdID", "replace-chain", "STALE_ORIG_CL_ORD_ID"),
    ("replaces as a day order", "replace-chain", 'time_in_force is "day", not gtc'),
    ("replaces with what is left", "replace-after-fill", "quantity is 4, not 8"),
    ("moves to a ClOrdID before it is accepted", "refused-replace", "STALE_ID"),
    ("takes a refusal for a rejection", "refused-cancel", 'status is "rejected", not cancelled'),
    ("takes pending cancel for cancelled", "pending-cancel", 'status is "cancelled", not open'),
    ("believes a replace at once", "pending-replace", "quantity is 8, not 10"),
    ("ignores unsolicited cancels", "unsolicited-cancel", "not cancelled"),
    ("ignores expiry", "expiry", "not expired"),
    ("expires every order with the first", "next-day", 'status is "expired", not open'),
    ("ignores fills while pending", "fill-beats-cancel", "filled is 0, not 10"),
    ("resets at logon", "fill-while-disconnected", "filled is 0, not 4"),
    ("numbers its orders by connection", "ids-after-reconnect", "a new ClOrdID"),
    ("ignores busts", "bust", "filled is 10, not 6"),
    ("ignores restatements", "bust", "quantity is 20, not 16"),
    ("takes a correction for a fill", "price-correction", "filled is 14, not 10"),
    ("ignores away fills", "routed-fill", "filled is 0, not 4"),
    ("counts legs as fills", "spread", "filled is 15, not 5"),
    ("gives a contra its agency order's fills", "pixl", "filled is 100, not 70"),
    ("ignores rejections", "fat-finger", "not rejected"),
    ("takes a market order for an IOC", "trade-range", 'status is "cancelled", not open'),
    ("forgets its orders at a kill", "kill-switch", 'status is "open", not cancelled'),
    ("ignores purges", "quote-purge", "bid_size is 20, not 0"),
    ("never re-enters", "quote-purge", "Reentry(20010)=Y"),
]


@pytest.fixture(scope="module")
def bench():
    with Bench("FIX.4.4", "standard") as shared:
        yield shared


def certify(bench, traits, steps, patience=20):
    driver = Manager(*traits.split(", "))
    try:
        return list(run_steps(bench, driver, steps, patience, lambda _: None))
    finally:
        driver.stop()
        with bench.proxy.outage():
            while bench.venue.api.get_session(SENDER)["logged_on"]:
                pass
        bench.proxy.mend()
        bench.venue.reset()


def not_passed(results):
    return {result.step.name: result.text for result in results if result.outcome != "passed"}


@pytest.mark.parametrize(("bug", "name", "words"), BUGS, ids=[f"{name}: {bug}" for bug, name, _ in BUGS])
def test_a_planted_bug_fails_the_step_that_names_it(bench, bug, name, words):
    for patience in (0.2, 3):  # a failure takes all of the patience, and a busy machine may need the longer one
        (result,) = certify(bench, bug, [BY_NAME[name]], patience)
        if words in result.text:
            break
    assert result.outcome == "failed"
    assert words in result.text


@pytest.mark.parametrize(
    ("version", "dialect", "traits"),
    [
        ("FIX.4.4", "standard", "quick heartbeats, OSI symbols, declines while pending"),
        ("FIX.4.2", "nasdaq", "gap-fills its orders"),
        ("FIXT.1.1", "phlx", "resets at logon, asks for status"),
    ],
)
def test_a_correct_client_passes_however_it_is_built(version, dialect, traits):
    with Bench(version, dialect) as own:
        results = certify(own, traits, STEPS)
    assert {warning.partition(":")[0] for result in results for warning in result.warnings} <= {"REPORTS_MISSED"}
    assert not_passed(results) == (
        {} if "quick" in traits else {"heartbeat": "HeartBtInt is 30; this step needs 1 to 10"}
    )


@pytest.mark.parametrize(("bug", "name"), [("ignores NewSeqNo", "gap-fill"), ("leaves out TestReqID", "test-request")])
def test_a_step_that_leaves_the_session_unusable_does_not_fail_the_next(bench, bug, name):
    results = certify(bench, bug, [BY_NAME[name], BY_NAME["full-fill"]], patience=1)
    assert [result.outcome for result in results] == ["failed", "passed"]


def test_trusting_a_wrong_checksum_earns_a_warning(bench):
    (result,) = certify(bench, "trusts any checksum", [BY_NAME["corrupt-report"]])
    assert result.outcome == "passed"
    assert "wrong CheckSum" in result.warnings[0]


def test_a_step_that_needs_more_than_the_four_requests_is_skipped(bench):
    results = certify(
        bench, "only the four requests", [step for step in STEPS if step.suite == "options"] + [BY_NAME["quote-purge"]]
    )
    assert {result.outcome for result in results} == {"skipped"}


def test_the_manual_has_each_step_and_what_it_requires():
    page = (ROOT / "docs/reference/certify.md").read_text("utf-8")
    rows = [line for line in page[page.index("## The steps") :].splitlines() if line.startswith("| `")]
    assert rows == [f"| `{step.name}` | {step.requirement} |" for step in STEPS]
