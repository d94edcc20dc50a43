"""Every field of the dialect: its name, its type, and its values."""

import re
from collections.abc import Callable
from typing import Final

from fixpit_gateway.common.cache import remember

# A run of characters is possessive, with a last +, so that matching keeps no way back into it.
_DECIMAL: Final = r"-?+(?:[0-9]{1,30}+(?:\.[0-9]{0,30}+|)|\.[0-9]{1,30}+)"
_MONTH: Final = "[0-9]{4}+(?:0[1-9]|1[0-2])"
_DAY: Final = "(?:0[1-9]|[12][0-9]|3[01])"
_COUNT_DIGITS: Final = 18
_COUNT: Final = f"[0-9]{{1,{_COUNT_DIGITS}}}+"
_ID_BYTES: Final = 128
_NUMBERS: Final = ("INT", "LENGTH", "NUMINGROUP", "SEQNUM", "PRICE", "QTY", "FLOAT")
ANY_TEXT: Final = "[^\x01]++"

# By QuickFIX's name for the type: its pattern, and how to tell a person. ID is a STRING that the venue keeps.
_FORMATS: Final = {
    "ID": (f"[^\x01]{{1,{_ID_BYTES}}}+", f"at most {_ID_BYTES} characters"),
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
    "MONTHYEAR": (f"{_MONTH}(?:{_DAY}|w[1-5])?", "a month as YYYYMM, with or without a day or a week"),
    "DAYOFMONTH": (f"{_DAY}|[1-9]", "a day of the month"),
    "UTCTIMESTAMP": (
        rf"{_MONTH}{_DAY}-(?:[01][0-9]|2[0-3]):[0-5][0-9]:(?:[0-5][0-9]|60)(?:\.[0-9]{{1,12}}+|)",
        "a UTC time as YYYYMMDD-HH:MM:SS, with or without decimals",
    ),
}

# Tag, name, type, and any values. Those after `/` are standard, but the venue lacks them: they are patterns, and are
# named only where a rejection repeats them.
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
18 ExecInst MULTIPLEVALUESTRING G=ALL_OR_NONE f=INTERMARKET_SWEEP / [0-9A-Za-z]
19 ExecRefID STRING
20 ExecTransType CHAR 0=NEW 1=CANCEL 2=CORRECT 3=STATUS
21 HandlInst CHAR 1=AUTOMATED_PRIVATE 2=AUTOMATED_PUBLIC 3=MANUAL
22 SecurityIDSource STRING
30 LastMkt EXCHANGE
31 LastPx PRICE
32 LastQty QTY
33 LinesOfText NUMINGROUP
34 MsgSeqNum SEQNUM
35 MsgType STRING
36 NewSeqNo SEQNUM
37 OrderID STRING
38 OrderQty QTY
39 OrdStatus CHAR 0=NEW 1=PARTIALLY_FILLED 2=FILLED 3=DONE_FOR_DAY 4=CANCELED 5=REPLACED 6=PENDING_CANCEL 8=REJECTED
    C=EXPIRED E=PENDING_REPLACE
40 OrdType CHAR 1=MARKET 2=LIMIT 3=STOP 4=STOP_LIMIT / 5=MARKET_ON_CLOSE 6=WITH_OR_WITHOUT 7=LIMIT_OR_BETTER
    8=LIMIT_WITH_OR_WITHOUT 9=ON_BASIS A=ON_CLOSE B=LIMIT_ON_CLOSE C=FOREX_MARKET D=PREVIOUSLY_QUOTED
    E=PREVIOUSLY_INDICATED F=FOREX_LIMIT G=FOREX_SWAP H=FOREX_PREVIOUSLY_QUOTED I=FUNARI J=MARKET_IF_TOUCHED
    K=MARKET_THEN_LIMIT L=PREVIOUS_FUND_VALUATION M=NEXT_FUND_VALUATION P=PEGGED Q=COUNTER_ORDER_SELECTION
    R=STOP_ON_BID_OR_OFFER S=STOP_LIMIT_ON_BID_OR_OFFER
41 OrigClOrdID ID
43 PossDupFlag BOOLEAN
44 Price PRICE
45 RefSeqNum SEQNUM
47 Rule80A CHAR
48 SecurityID ID
49 SenderCompID STRING
50 SenderSubID ID
52 SendingTime UTCTIMESTAMP
54 Side CHAR 1=BUY 2=SELL 5=SELL_SHORT 6=SELL_SHORT_EXEMPT B=AS_DEFINED C=OPPOSITE / 3=BUY_MINUS 4=SELL_PLUS
    7=UNDISCLOSED 8=CROSS 9=CROSS_SHORT A=CROSS_SHORT_EXEMPT D=SUBSCRIBE E=REDEEM F=LEND G=BORROW H=SELL_UNDISCLOSED
55 Symbol ID
56 TargetCompID STRING
57 TargetSubID ID
58 Text STRING
59 TimeInForce CHAR 0=DAY 1=GOOD_TILL_CANCEL 2=AT_THE_OPENING 3=IMMEDIATE_OR_CANCEL 4=FILL_OR_KILL 6=GOOD_TILL_DATE /
    [5789ABC]
60 TransactTime UTCTIMESTAMP
62 ValidUntilTime UTCTIMESTAMP
76 ExecBroker STRING
77 PositionEffect CHAR O=OPEN C=CLOSE / [DFNR]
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
100 ExDestination EXCHANGE
102 CxlRejReason INT 0=TOO_LATE_TO_CANCEL 1=UNKNOWN_ORDER 2=EXCHANGE_OPTION 3=ALREADY_PENDING 6=DUPLICATE_CLORDID
103 OrdRejReason INT 0=EXCHANGE_OPTION 1=UNKNOWN_SYMBOL 2=EXCHANGE_CLOSED 3=EXCEEDS_LIMIT 5=UNKNOWN_ORDER 6=DUPLICATE
108 HeartBtInt INT
110 MinQty QTY
111 MaxFloor QTY
112 TestReqID STRING
115 OnBehalfOfCompID ID
116 OnBehalfOfSubID ID
117 QuoteID ID
122 OrigSendingTime UTCTIMESTAMP
123 GapFillFlag BOOLEAN
126 ExpireTime UTCTIMESTAMP
128 DeliverToCompID ID
129 DeliverToSubID ID
131 QuoteReqID STRING
132 BidPx PRICE
133 OfferPx PRICE
134 BidSize QTY
135 OfferSize QTY
141 ResetSeqNumFlag BOOLEAN
142 SenderLocationID ID
143 TargetLocationID ID
144 OnBehalfOfLocationID ID
145 DeliverToLocationID ID
146 NoRelatedSym NUMINGROUP
148 Headline STRING
150 ExecType CHAR 0=NEW 1=PARTIAL_FILL 2=FILL 4=CANCELED 5=REPLACED 8=REJECTED C=EXPIRED F=TRADE G=TRADE_CORRECT
    H=TRADE_CANCEL I=ORDER_STATUS 3=DONE_FOR_DAY 6=PENDING_CANCEL D=RESTATED E=PENDING_REPLACE
151 LeavesQty QTY
167 SecurityType STRING OPT=OPTION MLEG=MULTILEG CS=COMMON_STOCK FUT=FUTURE / [?] ABS AMENDED AN BA BAB BDBSKT BDN BN
    BNST BOX BRADY BRIDGE BUYSELL CAMM CAN CAP CASH CB CD CDS CFD CL CLCP CLLR CMB CMBS CMDTYSWAP CMO CN COFO COFP
    COLLBSKT CORP CP CPIB CPP CRLTNSWAP CTB DEFLTED DIGITAL DIMSUMCORP DIMSUMSOV DINP DN DR DUAL DVDNDSWAP DVPLDG EQBSKT
    EQFWD ETC ETF ETN EUCD EUCORP EUCP EUFRN EUMTN EUNCP EUSOV EUSTLQN EUSUPRA EUTD EXOTIC FAC FADN FHA FHL FLR FN FOR
    FORWARD FRA FRN FUTSWAP FWD FWDFRTAGMT FWDSWAP FXBN FXDN FXFWD FXNDF FXNDS FXSPOT FXSWAP GN GO GOVT IET INDEX IRS
    JCD LOANLEASE LOFC LQN MATURED MBS MCPIB MF MIO MMF MN MPO MPP MPT MRGNLOAN MT MTN MUNI NCD NCP NONE ONITE OOC OOF
    OOP Other PEF PFAND PN PRCORP PROV PRTFLIOSWAP PS PZFJ RAN RCD REPLACD REPO RETIRED REV RP RTRNSWAP RVLV RVLVTRM
    RVRP SECDERIV SECLOAN SECPLEDGE SFP SL SLQN SOV SPCLA SPCLO SPCLT SPOTFWD SPREADBET STN STRUCT SUPRA SWAPTION SWING
    TAN TAXA TB TBA TBILL TBOND TCAL TD TDR TECP TERM TFRN TINT TIPS TLQN TMB TMCP TNOTE TPRN TRAN TRS UST USTB VARSWAP
    VRDN VRDO WAR WITHDRN XCN XLINKD XMISSION YANK YCD ZOO
168 EffectiveTime UTCTIMESTAMP
200 MaturityMonthYear MONTHYEAR
201 PutOrCall INT 0=PUT 1=CALL / [23]
202 StrikePrice PRICE
204 CustomerOrFirm INT 0=CUSTOMER 1=FIRM 2=BROKER_DEALER 4=AWAY_MARKET_MAKER 5=MARKET_MAKER 7=JOINT_BACK_OFFICE
    8=PROFESSIONAL
205 MaturityDay DAYOFMONTH
207 SecurityExchange EXCHANGE
210 MaxShow QTY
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
293 DefBidSize QTY
294 DefOfferSize QTY
295 NoQuoteEntries NUMINGROUP
296 NoQuoteSets NUMINGROUP
297 QuoteStatus INT 0=ACCEPTED 1=CANCELED_FOR_SYMBOL 3=CANCELED_FOR_UNDERLYING 4=CANCELED_ALL 5=REJECTED
298 QuoteCancelType INT 1=FOR_SYMBOLS 2=FOR_SECURITY_TYPE 3=FOR_UNDERLYING 4=ALL / [5-8]
299 QuoteEntryID ID
300 QuoteRejectReason INT 1=UNKNOWN_SYMBOL 2=EXCHANGE_CLOSED 3=EXCEEDS_LIMIT 7=INVALID_SPREAD 8=INVALID_PRICE
    9=NOT_AUTHORIZED
301 QuoteResponseLevel INT 0=NO_ACKNOWLEDGEMENT 1=ONLY_REFUSALS 2=EACH_MESSAGE / 3
302 QuoteSetID ID
304 TotNoQuoteEntries INT
309 UnderlyingSecurityID ID
311 UnderlyingSymbol ID
320 SecurityReqID ID
321 SecurityRequestType INT 0=IDENTITY_AND_SPECIFICATIONS 1=IDENTITY_FOR_SPECIFICATIONS 3=LIST_SECURITIES / [24-9]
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
367 QuoteSetValidUntilTime UTCTIMESTAMP
368 QuoteEntryRejectReason INT 1=UNKNOWN_SYMBOL 2=EXCHANGE_CLOSED 3=EXCEEDS_LIMIT 7=INVALID_SPREAD 8=INVALID_PRICE
    9=NOT_AUTHORIZED
369 LastMsgSeqNumProcessed SEQNUM
370 OnBehalfOfSendingTime UTCTIMESTAMP
371 RefTagID INT
372 RefMsgType STRING
373 SessionRejectReason INT
378 ExecRestatementReason INT 1=GT_RENEWAL 5=PARTIAL_DECLINE_OF_ORDERQTY
379 BusinessRejectRefID STRING
380 BusinessRejectReason INT
383 MaxMessageSize LENGTH
393 TotNoRelatedSym INT
432 ExpireDate LOCALMKTDATE
434 CxlRejResponseTo CHAR 1=CANCEL 2=REPLACE
439 ClearingFirm STRING
440 ClearingAccount STRING
442 MultiLegReportingType CHAR 2=LEG 3=STRATEGY
447 PartyIDSource CHAR
448 PartyID STRING
452 PartyRole INT
453 NoPartyIDs NUMINGROUP
461 CFICode ID
464 TestMessageIndicator BOOLEAN
528 OrderCapacity CHAR
529 OrderRestrictions ID
530 MassCancelRequestType CHAR 1=SERIES 2=CLASS 7=ALL / 3=PRODUCT 4=CFI_CODE 5=SECURITY_TYPE 6=TRADING_SESSION 8=MARKET
    9=MARKET_SEGMENT A=SECURITY_GROUP B=ISSUER C=UNDERLYING_ISSUER
531 MassCancelResponse CHAR 0=REJECTED 1=SERIES 2=CLASS 7=ALL
532 MassCancelRejectReason INT 0=NOT_SUPPORTED 1=UNKNOWN_SERIES 2=UNKNOWN_CLASS
533 TotalAffectedOrders INT
537 QuoteType INT 1=TRADEABLE / [0234]
541 MaturityDate LOCALMKTDATE
548 CrossID ID
549 CrossType INT
550 CrossPrioritization INT
552 NoSides NUMINGROUP
553 Username STRING
554 Password STRING
555 NoLegs NUMINGROUP
559 SecurityListRequestType INT 0=SYMBOL 1=SECURITY_TYPE 4=ALL_SECURITIES / [235]
560 SecurityRequestResult INT 0=VALID 1=UNSUPPORTED 2=NO_INSTRUMENTS_FOUND
564 LegPositionEffect CHAR O=OPEN C=CLOSE / [DFNR]
584 MassStatusReqID ID
585 MassStatusReqType INT 1=SERIES 2=CLASS 7=ALL / [3-689] 10
600 LegSymbol ID
602 LegSecurityID ID
603 LegSecurityIDSource STRING
608 LegCFICode STRING
609 LegSecurityType STRING
610 LegMaturityMonthYear MONTHYEAR
611 LegMaturityDate LOCALMKTDATE
612 LegStrikePrice PRICE
614 LegContractMultiplier FLOAT
623 LegRatioQty FLOAT
624 LegSide CHAR 1=BUY 2=SELL 5=SELL_SHORT 6=SELL_SHORT_EXEMPT / [34789A-H]
654 LegRefID ID
685 LegOrderQty QTY
687 LegQty QTY
711 NoUnderlyings NUMINGROUP
779 LastUpdateTime UTCTIMESTAMP
789 NextExpectedMsgSeqNum SEQNUM
790 OrdStatusReqID ID
847 RoutingStrategy STRING DNR=DO_NOT_ROUTE FIND=FIND SRCH=SRCH / POST [123] [1-9][0-9]{3,8}
893 LastFragment BOOLEAN
911 TotNumReports INT
912 LastRptRequested BOOLEAN
925 NewPassword STRING
1128 ApplVerID STRING
1137 DefaultApplVerID STRING
1138 DisplayQty QTY
1324 ListUpdateAction CHAR D=DELETE R=RESET / [AMS]
1358 LegPutOrCall INT 0=PUT 1=CALL / [23]
1369 MassActionReportID STRING
1671 NoPartyDetails NUMINGROUP
1691 PartyDetailID ID
1693 PartyDetailRole INT 55=SESSION 59=FIRM / [0-9]{1,3}
1770 EntitlementRequestID ID
1772 NoPartyEntitlements NUMINGROUP
1881 EntitlementRequestResult INT 99=OTHER
1882 EntitlementRequestStatus INT 0=ACCEPTED 2=REJECTED
1883 EntitlementStatus INT 0=ACCEPTED 2=REJECTED
9043 AutoMatch INT 0=NONE 1=AT_ANY_PRICE 2=TO_A_LIMIT
9044 AutoMatchLimitPx PRICE
9076 StockLegGiveUp STRING
9202 AuctionEligible CHAR Y=YES A=AUCTION N=NO
9204 InitiatorPercent INT
9370 AuctionID ID
9373 CrossMechanism CHAR S=SOLICITATION Q=QCC C=CUSTOMER_CROSS E=COMPLEX_AUCTION P=PIXL / [BFX]
9564 ContraLegPositionEffect CHAR O=OPEN C=CLOSE
9624 ContraSideShortSell CHAR 5=SELL_SHORT 6=SELL_SHORT_EXEMPT
9730 LiquidityIndicator INT 1=MAKER 2=TAKER 4=OTHER_RESPONSE 6=OPENING 10=ROUTED 12=STRATEGY_MAKER 13=STRATEGY_TAKER
    14=STRATEGY_RESPONSE 16=STRATEGY_OPENING 18=STRATEGY_AGAINST_LEGS 19=LEG_AGAINST_STRATEGY 37=PIXL
    38=PIXL_RESPONSE 39=SOLICITATION 40=RESPONSE 41=QCC 42=CUSTOMER_CROSS 45=STRATEGY_PIXL 46=STRATEGY_PIXL_RESPONSE
    47=STRATEGY_SOLICITATION 48=STRATEGY_SOLICITATION_RESPONSE 49=STRATEGY_QCC 50=STRATEGY_CUSTOMER_CROSS
20001 AgencyLimitPx PRICE
20002 Sweep BOOLEAN
20003 StockSaleMark CHAR 5=SELL_SHORT 6=SELL_SHORT_EXEMPT
20010 Reentry BOOLEAN
"""

# Standard fields that may hold any byte, each by the field that gives its length.
DATA_AFTER_LENGTH: Final = {93: 89} | {
    tag: tag + 1 for tag in (90, 95, 212, 348, 350, 352, 354, 356, 358, 360, 362, 364, 445, 618, 621, 1401, 1403)
}
SECRET_TAGS: Final = frozenset({96, 554, 925, 1402, 1404})

_EVER_NEW: Final = (11, 34, 41, 117, 548)
_VALUES_REMEMBERED: Final = 4096


class Field:
    def __init__(
        self, number: int, tag: int, name: str, kind: str, values: dict[str, str], lacking: dict[str, str]
    ) -> None:
        self.number = number  # its place in the table, which is below 1024
        self.tag = tag
        self.name = name
        self.kind = kind
        self.values = values
        self.lacking = lacking
        self.pattern, self.expected = _FORMATS.get(kind, (ANY_TEXT, ""))
        if values:
            self.pattern = _one_of(kind, list(values))
            self.expected = "one of " + ", ".join(f"{value} ({meaning.lower()})" for value, meaning in values.items())
        self.repeats = tag not in _EVER_NEW
        # A value that is no longer than this needs no closer look.
        self.most_bytes = 2**30 if self.pattern == ANY_TEXT else _ID_BYTES if kind == "ID" else 0
        self.most_digits = _COUNT_DIGITS if kind in _NUMBERS and not values else 0
        self._match: Callable[[str], object] | None = None
        self.valid: dict[str, bool] = {}  # so that a value which keeps coming is matched only once

    @property
    def label(self) -> str:
        return f"{self.name}({self.tag})"

    def accepts(self, value: str) -> bool:
        if self._match is None:
            self._match = re.compile(self.pattern).fullmatch
        if self._match(value) is None:
            return False
        return remember(self.valid, value, True, _VALUES_REMEMBERED)

    def is_standard(self, value: str) -> bool:
        """Whether FIX allows a value that the venue does not accept."""
        return bool(self.lacking) and re.fullmatch(_one_of(self.kind, [*self.values, *self.lacking]), value) is not None


def _one_of(kind: str, values: list[str]) -> str:
    one = f"(?:{'|'.join(values)})"
    if kind == "MULTIPLEVALUESTRING":
        return f"{one}(?: {one}){{0,63}}"
    return f"0{{0,9}}{one}" if kind == "INT" else one


def _meanings(words: list[str]) -> dict[str, str]:
    return {word.partition("=")[0]: word.partition("=")[2] for word in words}


def _read_table() -> dict[int, Field]:
    fields: dict[int, Field] = {}
    for line in _TABLE.replace("\n ", " ").strip().split("\n"):
        taken, _, lacking = line.partition(" / ")
        tag, name, kind, *values = taken.split()
        fields[int(tag)] = Field(len(fields) + 1, int(tag), name, kind, _meanings(values), _meanings(lacking.split()))
    return fields


FIELDS: Final = _read_table()
UNCHECKED: Final = Field(0, 0, "", "STRING", {}, {})


def label(tag: int) -> str:
    return FIELDS[tag].label if tag in FIELDS else f"tag {tag}"
