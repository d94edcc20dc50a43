"""MsgType(35), by its code or its name."""

import re

from fixpit_client.spelling import spelt

_NAMES = """
0=Heartbeat 1=TestRequest 2=ResendRequest 3=Reject 4=SequenceReset 5=Logout A=Logon 8=ExecutionReport
9=OrderCancelReject j=BusinessMessageReject D=NewOrderSingle F=OrderCancelRequest G=OrderCancelReplaceRequest
H=OrderStatusRequest AF=OrderMassStatusRequest q=OrderMassCancelRequest r=OrderMassCancelReport s=NewOrderCross
AB=NewOrderMultileg AC=MultilegOrderCancelReplace R=QuoteRequest S=Quote i=MassQuote Z=QuoteCancel
b=MassQuoteAcknowledgement b=QuoteAcknowledgement V=MarketDataRequest W=MarketDataSnapshotFullRefresh
X=MarketDataIncrementalRefresh Y=MarketDataRequestReject c=SecurityDefinitionRequest d=SecurityDefinition
x=SecurityListRequest y=SecurityList e=SecurityStatusRequest f=SecurityStatus g=TradingSessionStatusRequest
h=TradingSessionStatus
"""
_CODES = {name: code for code, name in (each.split("=") for each in _NAMES.split())}


def type_code(given: object) -> str:
    """An unknown code is let through, since a test may send one on purpose."""
    if isinstance(given, int) and not isinstance(given, bool):
        return str(given)
    if not isinstance(given, str):
        raise TypeError(f"msg_type is a code such as '8' or a name such as 'ExecutionReport', not {given!r}")
    if "=" in given:
        raise ValueError(f"msg_type is only the code, and the fields follow, as in ('8', '39=2'); not {given!r}")
    return _CODES.get(spelt(_CODES, given) or "", given)


def type_advice(given: object) -> str:
    """For a wait that has failed, if what it waited for is no type at all."""
    if re.fullmatch("[A-Za-z0-9]{1,3}|U[A-Za-z0-9]+", type_code(given)):
        return ""
    return f" ({given!r} is neither a code such as '8' nor a name such as 'ExecutionReport')"
