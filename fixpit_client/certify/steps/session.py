"""The session layer: logging on, staying alive, and losing nothing."""

from fixpit_client.certify.bench import SENDER
from fixpit_client.certify.stage import Stage
from fixpit_client.certify.step import StepFailedError, StepSkippedError
from fixpit_client.message import Message

_LONGEST_INTERVAL_S = 10  # that is worth waiting for


def logon(stage: Stage) -> None:
    """Logs on with the agreed version of FIX."""
    version = _logon(stage).get(8)
    stage.require(version == stage.bench.version, f"a Logon with {stage.bench.version}", f"it had {version}")


def test_request(stage: Stage) -> None:
    """Answers a TestRequest with a Heartbeat that repeats its TestReqID(112)."""
    stage.require(stage.client.sync(), "a Heartbeat with the TestReqID(112)", "three TestRequests got none")


def heartbeat(stage: Stage) -> None:
    """Is never silent for much longer than its own HeartBtInt(108)."""
    interval = int(_logon(stage)[108])
    if not 0 < interval <= _LONGEST_INTERVAL_S:
        raise StepSkippedError(f"HeartBtInt is {interval}; this step needs 1 to {_LONGEST_INTERVAL_S}")
    stage.tape.note("Nothing reaches the client for a while")
    with stage.proxy.withholding():  # or the venue's TestRequest would prompt it
        since = stage.tape.mark()
        stage.wait(
            lambda: [
                sent for sent in stage.tape.messages("sent", since, "0", "1") if sent.type == "1" or 112 not in sent
            ],
            f"the client sends a Heartbeat when it has been idle for {interval} s",
            interval + stage.client.patience,
        )
    if not stage.client.catch_up():  # it was late enough for one side to give up
        stage.expect_logon(since)


def split_message(stage: Stage) -> None:
    """Reads a message that arrives in pieces."""
    order = stage.order()
    stage.tape.note("Each message now arrives in six pieces")
    stage.proxy.splitting = True
    stage.fill(order, 4)
    stage.wait(lambda: [m for m in stage.tape.messages("received", stage.began, "8") if m[14] == "4"], "a report")
    stage.proxy.splitting = False
    stage.agree(order)
    _needed_no_recovery(stage)


def joined_messages(stage: Stage) -> None:
    """Reads every message of many that arrive at once."""
    orders = [stage.order(quantity) for quantity in (20, 21, 22)]
    with stage.proxy.withholding():
        for order in orders * 8:
            stage.fill(order, 1)
        stage.client.poll(lambda: len(stage.proxy.withheld) >= 24)
        stage.tape.note("24 reports arrive in one write")
    stage.agree(*orders)
    _needed_no_recovery(stage)


def lost_report(stage: Stage) -> None:
    """Sees a gap in the venue's numbers, sends a ResendRequest, and acts on what is resent."""
    first, second = stage.order(10), stage.order(11)
    stage.proxy.lose("received", "8")
    stage.fill(first, 4)
    stage.fill(second, 3)
    stage.expect_sent("a ResendRequest for the gap", stage.began, "2")
    stage.agree(first, second)


def corrupt_report(stage: Stage) -> None:
    """Loses nothing to a report with a wrong CheckSum(10)."""
    first, second = stage.order(10), stage.order(11)
    stage.tape.note("The next report has a wrong CheckSum")
    stage.api.set_faults(SENDER, garble=1)
    stage.fill(first, 4)
    stage.fill(second, 3)
    stage.agree(first, second)
    if not stage.tape.messages("sent", stage.began, "2", "A"):  # some well-known engines leave this to TCP
        stage.warnings.append("The client acted on a report with a wrong CheckSum, rather than ask for it again")


def gap_fill(stage: Stage) -> None:
    """Follows a SequenceReset that fills a gap in which there was nothing to resend."""
    order = stage.order()
    stage.tape.note("The venue skips five numbers")
    stage.api.set_sequence_numbers(SENDER, next_out=stage.session()["next_out"] + 5)
    stage.fill(order, 4)
    stage.expect_sent("a ResendRequest for the gap", stage.began, "2")
    stage.agree(order)
    stage.trade(order)


def duplicate_report(stage: Stage) -> None:
    """Counts a fill once when it comes again with PossDupFlag(43)."""
    order = stage.order(20)
    stage.api.set_faults(SENDER, duplicate=1)
    stage.fill(order, 4)
    stage.trade(order)
    _needed_no_recovery(stage)


def lost_order(stage: Stage) -> None:
    """Answers a ResendRequest for an order that never arrived, by sending it again or with a gap fill."""
    stage.proxy.lose("sent", "D")
    stage.submit(stage.order_request(10, "1.00"))
    _answers_resend_request(stage)


def resend_request(stage: Stage) -> None:
    """Does not double an order when the venue asks again for one that it has."""
    number = stage.session()["next_in"]
    order = stage.order(10)
    stage.tape.note(f"The venue forgets that it has had the client's messages from {number} on")
    stage.api.set_sequence_numbers(SENDER, next_in=number)
    _answers_resend_request(stage)
    stage.trade(order)


def dropped_connection(stage: Stage) -> None:
    """Logs on again after a lost connection, and still knows its orders."""
    order = stage.order()
    with stage.disconnected():
        pass
    stage.trade(order)


def logout(stage: Stage) -> None:
    """Answers the venue's Logout with its own, and logs on again."""
    order, since = stage.order(), stage.tape.mark()
    stage.api.log_out_session(SENDER)
    stage.expect_logon(since)
    stage.expect_sent("a Logout in answer", since, "5")
    stage.trade(order)


def venue_restart(stage: Stage) -> None:
    """Carries on with its orders after the venue is killed and started again."""
    order = stage.order()
    stage.trade(order, 4)
    with stage.disconnected():
        stage.tape.note("The venue is killed, and starts again")
        stage.bench.venue.restart()
    stage.trade(order)
    stage.cancel(order)


def _logon(stage: Stage) -> Message:
    return stage.tape.messages("sent", stage.client.started_at, "A")[-1]


def _needed_no_recovery(stage: Stage) -> None:
    """A resend or a new connection would put its belief right, and so hide that it misread what it was sent."""
    for sent in stage.tape.messages("sent", stage.began, "2", "3", "5", "A"):
        happened = f"it sent a {stage.bench.names.message(sent.type)}, though nothing was lost or wrong"
        raise StepFailedError("the client reads each message the first time", happened)


def _answers_resend_request(stage: Stage) -> None:
    """The venue is missing an order for 10. A later order shows it the gap."""
    since = stage.tape.mark()
    stage.submit(stage.order_request(11, "1.00"))
    last = stage.client.last_number()
    stage.wait(lambda: stage.session()["next_in"] > last, "the client resends or gap-fills all that the venue asks for")
    stage.forbid("resent messages with PossDupFlag and OrigSendingTime", "MALFORMED_MESSAGE", "DUPLICATE_CL_ORD_ID")
    stage.require(not stage.tape.messages("received", since, "5"), "the session goes on", "the venue had to log it out")
    stage.client.catch_up()
    stage.trade(stage.order(12))
    copies = sum(order["quantity"] == 10 for order in stage.api.list_orders(session=SENDER))
    stage.require(copies <= 1, "the order reaches the book at most once", f"the venue has {copies} of it")
