"""Every field of the dialect: its name, its type, and its values."""

import re
from collections.abc import Callable
from typing import Final

_DECIMAL: Final = r"-?(?:[0-9]{1,30}(?:\.[0-9]{0,30})?|\.[0-9]{1,30})"
_MONTH: Final = "[0-9]{4}(?:0[1-9]|1[0-2])"
_DAY: Final = "(?:0[1-9]|[12][0-9]|3[01])"
_COUNT_DIGITS: Final = 18
_COUNT: Final = f"[0-9]{{1,{_COUNT_DIGITS}}}"
_ID_BYTES: Final = 128
_NUMBERS: Final = ("INT", "LENGTH", "NUMINGROUP", "SEQNUM", "PRICE", "QTY", "FLOAT")
ANY_TEXT: Final = "[^\x01]+"

# By QuickFIX's name for the type: its pattern, and how to tell a person. ID is a STRING that the venue keeps.
_FORMATS: Final = {
    "ID": (f"[^\x01]{{1,{_ID_BYTES}}}", f"at most {_ID_BYTES} characters"),
    "INT": (f"-?{_COUNT}", "a whole number"),
    "LENGTH": (_COUNT, "a number of bytes"),
    "NUMINGROUP": (_COUNT, "a number of entries"),
    "SEQNUM": (_COUNT, "a sequence number"),
    "PRICE": (_DECIMAL, "a plain decimal number such as 1.25"),
    "QTY": (_DECIMAL, "a plain number such as 10"),
    "FLOAT": (_DECIMAL, "a plain decimal number"),
    "CHAR": ("[^\x01]", "one character"),
    "BOOLEAN": ("[YN]", "Y or N"),
    "LOCALMKTDATE": (_MONTH + _DAY, "a date as YYYYMMDD"),
    "MONTHYEAR": (f"{_MONTH}{_DAY}?", "a month as YYYYMM"),
    "DAYOFMONTH": (f"{_DAY}|[1-9]", "a day of the month"),
    "UTCTIMESTAMP": (
        rf"{_MONTH}{_DAY}-(?:[01][0-9]|2[0-3]):[0-5][0-9]:(?:[0-5][0-9]|60)(?:\.[0-9]{{1,12}})?",
        "a UTC time as YYYYMMDD-HH:MM:SS, with or without decimals",
    ),
}

# tag, name, type, and any values
_TABLE: Final = """
1 Account ID
6 AvgPx PRICE
7 BeginSeqNo SEQNUM
8 BeginString STRING
9 BodyLength STRING
10 CheckSum STRING
11 ClOrdID ID
14 CumQty QTY
16 EndSeqNo SEQNUM
17 ExecID STRING
18 ExecInst MULTIPLEVALUESTRING G=ALL_OR_NONE f=INTERMARKET_SWEEP
19 ExecRefID STRING
20 ExecTransType CHAR 0=NEW 1=CANCEL 2=CORRECT 3=STATUS
21 HandlInst CHAR 1=AUTOMATED_PRIVATE 2=AUTOMATED_PUBLIC 3=MANUAL
30 LastMkt EXCHANGE
31 LastPx PRICE
32 LastQty QTY
34 MsgSeqNum SEQNUM
35 MsgType STRING
36 NewSeqNo SEQNUM
37 OrderID STRING
38 OrderQty QTY
39 OrdStatus CHAR 0=NEW 1=PARTIALLY_FILLED 2=FILLED 4=CANCELED 8=REJECTED C=EXPIRED
40 OrdType CHAR 1=MARKET 2=LIMIT 3=STOP 4=STOP_LIMIT
41 OrigClOrdID ID
43 PossDupFlag BOOLEAN
44 Price PRICE
45 RefSeqNum SEQNUM
49 SenderCompID STRING
50 SenderSubID STRING
52 SendingTime UTCTIMESTAMP
54 Side CHAR 1=BUY 2=SELL 5=SELL_SHORT 6=SELL_SHORT_EXEMPT
55 Symbol ID
56 TargetCompID STRING
57 TargetSubID STRING
58 Text STRING
59 TimeInForce CHAR 0=DAY 1=GOOD_TILL_CANCEL 2=AT_THE_OPENING 3=IMMEDIATE_OR_CANCEL 4=FILL_OR_KILL 6=GOOD_TILL_DATE
60 TransactTime UTCTIMESTAMP
77 PositionEffect CHAR O=OPEN C=CLOSE
78 NoAllocs NUMINGROUP
79 AllocAccount ID
80 AllocQty QTY
89 Signature DATA
90 SecureDataLen LENGTH
91 SecureData DATA
93 SignatureLength LENGTH
95 RawDataLength LENGTH
96 RawData DATA
97 PossResend BOOLEAN
98 EncryptMethod INT 0=NONE
99 StopPx PRICE
102 CxlRejReason INT 0=TOO_LATE_TO_CANCEL 1=UNKNOWN_ORDER 2=EXCHANGE_OPTION 3=ALREADY_PENDING 6=DUPLICATE_CLORDID
103 OrdRejReason INT 0=EXCHANGE_OPTION 1=UNKNOWN_SYMBOL 2=EXCHANGE_CLOSED 3=EXCEEDS_LIMIT 5=UNKNOWN_ORDER 6=DUPLICATE
108 HeartBtInt INT
112 TestReqID STRING
115 OnBehalfOfCompID ID
116 OnBehalfOfSubID STRING
117 QuoteID ID
122 OrigSendingTime UTCTIMESTAMP
123 GapFillFlag BOOLEAN
126 ExpireTime UTCTIMESTAMP
128 DeliverToCompID STRING
129 DeliverToSubID STRING
131 QuoteReqID STRING
132 BidPx PRICE
133 OfferPx PRICE
134 BidSize QTY
135 OfferSize QTY
141 ResetSeqNumFlag BOOLEAN
142 SenderLocationID STRING
143 TargetLocationID STRING
144 OnBehalfOfLocationID STRING
145 DeliverToLocationID STRING
146 NoRelatedSym NUMINGROUP
150 ExecType CHAR 0=NEW 1=PARTIAL_FILL 2=FILL 4=CANCELED 5=REPLACED 8=REJECTED C=EXPIRED F=TRADE G=TRADE_CORRECT
    H=TRADE_CANCEL I=ORDER_STATUS
151 LeavesQty QTY
167 SecurityType STRING OPT=OPTION MLEG=MULTILEG CS=COMMON_STOCK FUT=FUTURE
200 MaturityMonthYear MONTHYEAR
201 PutOrCall INT 0=PUT 1=CALL
202 StrikePrice PRICE
204 CustomerOrFirm INT 0=CUSTOMER 1=FIRM 2=BROKER_DEALER 4=AWAY_MARKET_MAKER 5=MARKET_MAKER 7=JOINT_BACK_OFFICE
    8=PROFESSIONAL
205 MaturityDay DAYOFMONTH
207 SecurityExchange EXCHANGE
212 XmlDataLen LENGTH
213 XmlData DATA
231 ContractMultiplier FLOAT
262 MDReqID ID
263 SubscriptionRequestType CHAR 0=SNAPSHOT 1=SNAPSHOT_AND_UPDATES 2=UNSUBSCRIBE
264 MarketDepth INT
265 MDUpdateType INT 0=FULL_REFRESH 1=INCREMENTAL_REFRESH
266 AggregatedBook BOOLEAN
267 NoMDEntryTypes NUMINGROUP
268 NoMDEntries NUMINGROUP
269 MDEntryType CHAR
270 MDEntryPx PRICE
271 MDEntrySize QTY
279 MDUpdateAction CHAR 0=NEW 1=CHANGE 2=DELETE
281 MDReqRejReason CHAR 0=UNKNOWN_SYMBOL 1=DUPLICATE_MDREQID 2=INSUFFICIENT_BANDWIDTH 5=UNSUPPORTED_DEPTH
    7=UNSUPPORTED_AGGREGATED_BOOK 8=UNSUPPORTED_ENTRY_TYPE
290 MDEntryPositionNo INT
295 NoQuoteEntries NUMINGROUP
296 NoQuoteSets NUMINGROUP
297 QuoteStatus INT 0=ACCEPTED 1=CANCELED_FOR_SYMBOL 3=CANCELED_FOR_UNDERLYING 4=CANCELED_ALL 5=REJECTED
298 QuoteCancelType INT 1=FOR_SYMBOLS 2=FOR_SECURITY_TYPE 3=FOR_UNDERLYING 4=ALL
299 QuoteEntryID ID
300 QuoteRejectReason INT 1=UNKNOWN_SYMBOL 2=EXCHANGE_CLOSED 3=EXCEEDS_LIMIT 7=INVALID_SPREAD 8=INVALID_PRICE
    9=NOT_AUTHORIZED
301 QuoteResponseLevel INT 0=NO_ACKNOWLEDGEMENT 1=ONLY_REFUSALS 2=EACH_MESSAGE
302 QuoteSetID ID
304 TotNoQuoteEntries INT
311 UnderlyingSymbol ID
320 SecurityReqID ID
321 SecurityRequestType INT 0=IDENTITY_AND_SPECIFICATIONS 1=IDENTITY_FOR_SPECIFICATIONS 3=LIST_SECURITIES
322 SecurityResponseID STRING
323 SecurityResponseType INT 1=ACCEPTED 6=CANNOT_MATCH
324 SecurityStatusReqID ID
325 UnsolicitedIndicator BOOLEAN
326 SecurityTradingStatus INT 2=HALTED 17=READY_TO_TRADE 18=NOT_AVAILABLE 20=UNKNOWN 21=PRE_OPEN
335 TradSesReqID ID
336 TradingSessionID STRING
340 TradSesStatus INT 2=OPEN 3=CLOSED 4=PRE_OPEN
347 MessageEncoding STRING
354 EncodedTextLen LENGTH
355 EncodedText DATA
368 QuoteEntryRejectReason INT 1=UNKNOWN_SYMBOL 2=EXCHANGE_CLOSED 3=EXCEEDS_LIMIT 7=INVALID_SPREAD 8=INVALID_PRICE
    9=NOT_AUTHORIZED
369 LastMsgSeqNumProcessed SEQNUM
370 OnBehalfOfSendingTime UTCTIMESTAMP
371 RefTagID INT
372 RefMsgType STRING
373 SessionRejectReason INT
379 BusinessRejectRefID STRING
380 BusinessRejectReason INT
383 MaxMessageSize LENGTH
393 TotNoRelatedSym INT
432 ExpireDate LOCALMKTDATE
434 CxlRejResponseTo CHAR 1=CANCEL 2=REPLACE
442 MultiLegReportingType CHAR 2=LEG 3=STRATEGY
447 PartyIDSource CHAR
448 PartyID STRING
452 PartyRole INT
453 NoPartyIDs NUMINGROUP
464 TestMessageIndicator BOOLEAN
530 MassCancelRequestType CHAR 1=SERIES 2=CLASS 7=ALL
531 MassCancelResponse CHAR 0=REJECTED 1=SERIES 2=CLASS 7=ALL
532 MassCancelRejectReason INT 0=NOT_SUPPORTED 1=UNKNOWN_SERIES 2=UNKNOWN_CLASS
533 TotalAffectedOrders INT
541 MaturityDate LOCALMKTDATE
548 CrossID ID
549 CrossType INT
550 CrossPrioritization INT
552 NoSides NUMINGROUP
553 Username STRING
554 Password STRING
555 NoLegs NUMINGROUP
559 SecurityListRequestType INT 0=SYMBOL 1=SECURITY_TYPE 4=ALL_SECURITIES
560 SecurityRequestResult INT 0=VALID 2=NO_INSTRUMENTS_FOUND
564 LegPositionEffect CHAR O=OPEN C=CLOSE
584 MassStatusReqID ID
585 MassStatusReqType INT 1=SERIES 2=CLASS 7=ALL
600 LegSymbol ID
608 LegCFICode STRING
611 LegMaturityDate LOCALMKTDATE
612 LegStrikePrice PRICE
623 LegRatioQty FLOAT
624 LegSide CHAR 1=BUY 2=SELL 5=SELL_SHORT 6=SELL_SHORT_EXEMPT
654 LegRefID ID
779 LastUpdateTime UTCTIMESTAMP
789 NextExpectedMsgSeqNum SEQNUM
790 OrdStatusReqID ID
847 RoutingStrategy STRING DNR=DO_NOT_ROUTE FIND=FIND SRCH=SRCH
893 LastFragment BOOLEAN
911 TotNumReports INT
912 LastRptRequested BOOLEAN
925 NewPassword STRING
1128 ApplVerID STRING
1137 DefaultApplVerID STRING
1369 MassActionReportID STRING
9202 AuctionEligible BOOLEAN
9370 AuctionID ID
9373 CrossMechanism CHAR S=SOLICITATION Q=QCC
9730 LiquidityIndicator INT 1=MAKER 2=TAKER 10=ROUTED 39=SOLICITATION 40=RESPONSE 41=QCC 42=CUSTOMER_CROSS
20001 AgencyLimitPx PRICE
20002 Sweep BOOLEAN
20003 StockSaleMark CHAR 5=SELL_SHORT 6=SELL_SHORT_EXEMPT
"""

# Standard fields that may hold any byte, each by the field that gives its length.
DATA_AFTER_LENGTH: Final = {93: 89} | {
    tag: tag + 1 for tag in (90, 95, 212, 348, 350, 352, 354, 356, 358, 360, 362, 364, 445, 618, 621, 1401, 1403)
}
SECRET_TAGS: Final = frozenset({96, 554, 925, 1402, 1404})

_EVER_NEW: Final = (11, 34, 41, 117, 548)
_VALUES_REMEMBERED: Final = 4096


class Field:
    def __init__(self, number: int, tag: int, name: str, kind: str, values: dict[str, str]) -> None:
        self.number = number  # its place in the table, which is below 1024
        self.tag = tag
        self.name = name
        self.kind = kind
        self.values = values
        self.pattern, self.expected = _FORMATS.get(kind, (ANY_TEXT, ""))
        if values:
            one = f"(?:{'|'.join(values)})"
            several = kind == "MULTIPLEVALUESTRING"
            self.pattern = f"0{{0,9}}{one}" if kind == "INT" else f"{one}(?: {one}){{0,9}}" if several else one
            self.expected = "one of " + ", ".join(f"{value} ({meaning.lower()})" for value, meaning in values.items())
        self.repeats = tag not in _EVER_NEW
        # A value that is no longer than this needs no closer look.
        self.most_bytes = 2**30 if self.pattern == ANY_TEXT else _ID_BYTES if kind == "ID" else 0
        self.most_digits = _COUNT_DIGITS if kind in _NUMBERS and not values else 0
        self._match: Callable[[str], object] | None = None
        self.valid: set[str] = set()  # so that a value which keeps coming is matched only once

    @property
    def label(self) -> str:
        return f"{self.name}({self.tag})"

    def accepts(self, value: str) -> bool:
        if self._match is None:
            self._match = re.compile(self.pattern).fullmatch
        if self._match(value) is None:
            return False
        if len(self.valid) >= _VALUES_REMEMBERED:
            self.valid.clear()
        self.valid.add(value)
        return True


def _read_table() -> dict[int, Field]:
    fields: dict[int, Field] = {}
    for line in _TABLE.replace("\n ", " ").strip().split("\n"):
        tag, name, kind, *values = line.split()
        meanings = {value.partition("=")[0]: value.partition("=")[2] for value in values}
        fields[int(tag)] = Field(len(fields) + 1, int(tag), name, kind, meanings)
    return fields


FIELDS: Final = _read_table()
UNCHECKED: Final = Field(0, 0, "", "STRING", {})


def label(tag: int) -> str:
    return FIELDS[tag].label if tag in FIELDS else f"tag {tag}"
