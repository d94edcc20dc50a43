"""The mistakes that the venue notes in a client: why each matters, and what to do about it."""

from typing import Final, NamedTuple


class Advice(NamedTuple):
    why: str
    remedy: str


FINDINGS: Final = {
    "STALE_ORIG_CL_ORD_ID": Advice(
        "Most exchanges refuse this, and the order stays live while the client thinks that it is going.",
        "Put the ClOrdID of the latest replace that was not refused in OrigClOrdID(41).",
    ),
    "AMEND_MISMATCH": Advice(
        "The client may have mixed two orders up. Most exchanges refuse the request, and the order stays as it was.",
        "Repeat the order's own series, side and OrderID(37) in each cancel and replace.",
    ),
    "DUPLICATE_CL_ORD_ID": Advice(
        "The request is refused or ignored, and its answer may be taken for the first one's.",
        "Keep ClOrdIDs unique across reconnects and restarts. Mark a true repeat with PossResend 97=Y.",
    ),
    "MALFORMED_MESSAGE": Advice(
        "The message was not acted on, and no ExecutionReport will say so.",
        "Correct the message. `fixpit decode` shows what is wrong with one.",
    ),
    "GAP_IGNORED": Advice(
        "What was lost may be a fill, so the client's orders and positions may be wrong.",
        "When MsgSeqNum(34) is higher than expected, send a ResendRequest, and act on nothing later until it is met.",
    ),
    "REPORTS_MISSED": Advice(
        "Those reports can never be resent, so the client may not know of fills and cancels.",
        "Keep the sequence numbers across a reconnect, and send ResetSeqNumFlag 141=Y only to start a day.",
    ),
    "TEST_REQUEST_UNANSWERED": Advice(
        "An exchange takes the connection for dead, cuts it, and may cancel the session's orders.",
        "Answer a TestRequest at once with a Heartbeat that repeats its TestReqID(112).",
    ),
    "RESEND_UNANSWERED": Advice(
        "Nothing that the client sends after the gap is acted on, cancels included.",
        "Answer a ResendRequest with the messages, marked PossDupFlag 43=Y, or with a SequenceReset-GapFill.",
    ),
}
