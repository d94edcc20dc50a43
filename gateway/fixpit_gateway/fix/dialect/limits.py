"""What becomes of each standard field that the venue does not act on: it is refused by name, or passed over.

Validation, the manual's tables and a test against the stock dictionaries all come from here.
"""

import re
from typing import Final

_ORDERS: Final = "D G AB AC s As"
_QUOTES: Final = "S i"
_TRADING: Final = f"{_ORDERS} {_QUOTES}"
_NAMING: Final = f"{_TRADING} Z q AF V x c e"

# The messages, why, and the fields. `=` lists the values that ask for nothing more, and `!` the only ones that do.
_LIMITS: Final = (
    (_TRADING, "sizes are in contracts", "152:CashOrderQty=0 516:OrderPercent 854:QtyType=0,1"),
    (
        _NAMING,
        "prices are in dollars a unit",
        "423:PriceType=2 218:Spread 236:Yield 662:BenchmarkPrice 632:BidYield 634:OfferYield"
        " 1378:MultilegPriceMethod=0",
    ),
    (
        _NAMING,
        "everything trades and settles in US dollars",
        "15:Currency=USD 120:SettlCurrency=USD 947:StrikeCurrency=USD 556:LegCurrency=USD 942:LegStrikeCurrency=USD"
        " 121:ForexReq=N",
    ),
    (
        _NAMING,
        "settlement is regular",
        "63:SettlType=0,2 64:SettlDate 587:LegSettlType=0,2 588:LegSettlDate 775:BookingType=0 232:NoStipulations=0"
        " 683:NoLegStipulations=0",
    ),
    (
        _NAMING,
        "there are no swaps, forwards or repos",
        "192:OrderQty2 193:SettlDate2 640:Price2 690:LegSwapType 188:BidSpotRate 189:BidForwardPoints"
        " 190:OfferSpotRate 191:OfferForwardPoints 642:BidForwardPoints2 643:OfferForwardPoints2 1065:BidSwapPoints"
        " 1066:OfferSwapPoints 1069:SwapPoints 788:TerminationType 916:StartDate 917:EndDate",
    ),
    (
        _ORDERS,
        "there are no pegged or discretionary orders",
        "211:PegOffsetValue=0 835:PegMoveType 1094:PegPriceType 388:DiscretionInst 389:DiscretionOffsetValue=0",
    ),
    (
        _ORDERS,
        "there are no reserve or hidden orders",
        "1082:SecondaryDisplayQty 1084:DisplayMethod=1 1085:DisplayLowQty 1086:DisplayHighQty 1088:RefreshQty"
        " 1608:InitialDisplayQty",
    ),
    (
        _ORDERS,
        "the only trigger is a stop order's",
        "1100:TriggerType 1101:TriggerAction 1102:TriggerPrice 1110:TriggerNewPrice 1111:TriggerOrderType"
        " 1112:TriggerNewQty",
    ),
    (
        _ORDERS,
        "there are no algorithms",
        "848:TargetStrategyParameters 849:ParticipationRate 957:NoStrategyParameters=0",
    ),
    ("AB AC s As", "there are no algorithms", "847:TargetStrategy=DNR,FIND,SRCH"),
    (
        _TRADING,
        "the exchange's rules alone decide what matches",
        "1089:MatchIncrement=0,1 1090:MaxPriceLevels 1092:PriceProtectionScope=0,2 647:MinBidSize=0,1"
        " 648:MinOfferSize=0,1 1624:NoMatchInstructions=0 1803:AuctionType=0 1868:NoValueChecks=0"
        " 2362:SelfMatchPreventionID",
    ),
    (_ORDERS, "an order lasts as its TimeInForce(59) says", "962:SideTimeInForce 1629:ExposureDuration"),
    (_ORDERS, "a copy of an order is not an order", "797:CopyMsgIndicator=N"),
    ("s As", "a cross trades whole or not at all", "549:CrossType=1"),
    (
        "AB AC s As V c",
        "a complex order trades as one, at its net price",
        "566:LegPrice=0 1384:LegExecInst 1379:LegVolatility 1017:LegOptionRatio",
    ),
    ("AB AC", "both the strategy and its legs are reported", "563:MultiLegRptTypeReq=1"),
    (
        _QUOTES,
        "a quote is a public bid and offer, in 132 to 135",
        "38:OrderQty=0 54:Side 40:OrdType=2 735:NoQuoteQualifiers=0 1171:PrivateQuote=N 110:MinQty=0,1"
        " 215:NoRoutingIDs=0 828:TrdType=0",
    ),
    ("S i Z x e", "this message is for series, not strategies", "555:NoLegs=0"),
    ("c", "give a strategy's legs in NoLegs(555)", "146:NoRelatedSym=0,1 319:RatioQty"),
    ("x c", "a request is for one class, or for all", "711:NoUnderlyings=0,1"),
    (
        _NAMING,
        "only standard options are listed",
        "65:SymbolSfx 601:LegSymbolSfx 206:OptAttribute=0,A,E,L,S 613:LegOptAttribute=0,A,E,L,S 460:Product=5,7,12"
        " 1244:FlexibleIndicator=N 1482:OptPayoutType=1 1483:NoComplexEvents=0",
    ),
    (
        _NAMING,
        "an underlying is a stock, a fund or an index",
        "310:UnderlyingSecurityType!FUT,FOR 313:UnderlyingMaturityMonthYear 314:UnderlyingMaturityDay"
        " 315:UnderlyingPutOrCall 316:UnderlyingStrikePrice 542:UnderlyingMaturityDate",
    ),
    (
        f"{_NAMING} g",
        "there is one trading session, the day's",
        "336:TradingSessionID!2,3,4,5,6,7,PRE-OPEN,AFTER-HOURS 625:TradingSessionSubID!1,2,4,5,6,7",
    ),
    ("V Z", "every quote is tradeable", "537:QuoteType=1"),
    ("V", "the book is published whole", "271:MDEntrySize"),
    ("q AF Z", "a request covers the sender's own interest", "1461:NoTargetPartyIDs=0"),
    ("V", "the book is this market's firm interest; for the NBBO send 207=NBBO", "546:Scope=1 1070:MDQuoteType=1"),
    (
        "x c",
        "listings are sent once, and whole",
        "263:SubscriptionRequestType=0 1465:SecurityListID 1470:SecurityListType",
    ),
)

# Why they are harmless, and the tags. Where a message defines or limits one of these, that comes first.
_HARMLESS: Final = (
    (
        "Parties, accounts and allocations",
        "1 70 76 78-80 109 209 439 440 447 448 452 453 467 522-525 538 539 545 581 660 661 670-675 736 756-760"
        " 802-807 948-954 1018 1019 1050-1054 1058-1064 1116-1122 1366 1367 1461-1464",
    ),
    (
        "Clearing, booking and commission",
        "12 13 75 81 114 156 203 229 427 479-481 494 497 513 544 565 589-591 635 656 657 1233 1238 1390 1445-1448",
    ),
    (
        "References, notes and compliance",
        "23 41 47 58 60 66 117 131 354 355 376 377 390 526 528 529 582 583 586 659 693 768-771 1028-1035 1080 1081"
        " 1091 1166",
    ),
    (
        "Descriptions of an instrument that other fields name",
        "106 107 207 223-228 239 240 248-255 257 348-351 454-456 470-472 543 596-599 604-607 615-622 667-669 691 739"
        " 740 762 764 827 864-876 955 956 965-971 996 997 999 1001 1049 1079 1145-1147 1151 1184-1186 1191-1200 1212"
        " 1224 1227 1242 1377 1420-1422 1435 1436 1439 1440 1449-1452 1457 1458 1478-1481 1524 1528 1575 1577-1581"
        " 1594",
    ),
    (
        "Descriptions of the underlying",
        "241-247 256 305-312 317 318 362-365 435 436 457-459 462 463 592-595 711 763 810 877-879 882-889 941 972-975"
        " 998 1000 1038 1039 1044-1046 1213 1419 1423-1426 1437 1441 1453-1456 1459 1460 1526",
    ),
    ("A strategy's own name, beside its legs", "22 48 54 200-202 231 461 541"),
    ("A price that the order's type does not take; an expiry on an order that is marked to end sooner", "99 126 432"),
    ("Prices and times given for information", "140 443 483 631 633 645 646 1190 1381 1383"),
    (
        "Names of this market and its feed",
        "100 286 338 339 386 547 812 815 1133 1300 1301 1310 1500",
    ),
    (
        "Details that mean nothing without a field that is refused",
        "220-222 233-235 468 469 663 676-681 684 686 688 689 695-699 701 761 836-838 840-844 846 898 913-915 918 919"
        " 958-960 1067 1068 1083 1087 1096-1099 1103-1109 1113 1114 1471 1484-1496 1513 1525 1527",
    ),
)


class Limit:
    """The values of a field that ask for what the venue lacks."""

    def __init__(self, word: str, reason: str) -> None:
        tag, name, *values = re.split("[:=!,]", word)
        self.tag = int(tag)
        self.label = f"{name}({tag})"
        self.reason = reason
        self.allowed = [] if "!" in word else values
        self.refused = values if "!" in word else []

    def refuses(self, value: str) -> bool:
        if value[0].isdigit() and re.fullmatch(r"[0-9]{1,18}(\.0*)?", value):
            value = str(int(value.partition(".")[0]))
        return value.upper() in self.refused if self.refused else value not in self.allowed


def _tags(text: str) -> list[int]:
    spans = [word.split("-") for word in text.split()]
    return [tag for span in spans for tag in range(int(span[0]), int(span[-1]) + 1)]


LIMIT_ROWS: Final = [
    (codes.split(), [Limit(word, reason) for word in words.split()]) for codes, reason, words in _LIMITS
]
HARMLESS: Final = {reason: _tags(text) for reason, text in _HARMLESS}


def limits_of(code: str) -> dict[int, Limit]:
    return {limit.tag: limit for codes, limits in LIMIT_ROWS if code in codes for limit in limits}
