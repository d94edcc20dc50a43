"""Every message of the dialect. Validation, the XML dictionary and the manual's tag tables all come from here.

In a list of tags, `!` marks one that is required, `?` one that is required unless its stand-in is there, `[...]`
holds a group's members, and `^` marks a member that may open an entry in place of the first. What becomes of a standard
field that a message lacks here is in limits.py.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Final

from fixpit_gateway.fix.dialect.limits import limits_of

FIX42: Final = "FIX.4.2"
FIX44: Final = "FIX.4.4"
FIXT: Final = "FIXT.1.1"
VERSIONS: Final = (FIX42, FIX44, FIXT)
HIGHEST_STANDARD_TAG: Final = {FIX42: 446, FIX44: 956, FIXT: 1621}

# A series, and an order's instructions, are each read as one key, so that their meaning is worked out only once.
SERIES_TAGS: Final = (55, 167, 200, 205, 541, 201, 202, 461, 48, 22, 231)
TERMS_TAGS: Final = (204, 59, 847, 18, 432, 79, 9370, 115, 1, 77, 9202, 20002)
STAND_INS: Final = {11: 37, 55: 48, 600: 602}
# Instructions that few orders carry. An order with none of them is not searched for them.
RARE_TAGS: Final = frozenset({47, 62, 100, 110, 111, 126, 168, 210, 367, 432, 528, 529, 1138})

# A header's SubIDs, LocationIDs and third parties, each with the tag in which it goes back.
RETURN_ROUTE: Final = {50: 57, 57: 50, 142: 143, 143: 142, 115: 128, 116: 129, 144: 145, 128: 115, 129: 116, 145: 144}

_HEADER: Final = (
    "8! 9! 35! 49! 56! 34! 52! 43 97 122 115 128 50 57 116 129 142 143 144 145 90 91 212 213 347 369 370 1128"
)
_TRAILER: Final = "93 89 10!"
_TEXT: Final = "58 354 355"
_EXPIRY_TO_STRIKE: Final = "167 200 205 541 201 202"
_SERIES: Final = f"55 {_EXPIRY_TO_STRIKE}"
_LEGS: Final = "[600! 608 611 612 623 624 564 654^]"
_INSTRUMENT: Final = f"{_SERIES} 207 555{_LEGS}"
# A client has more ways to name a series or a leg than the venue uses.
_DETAILS: Final = f"48^ 22^ 461 {_EXPIRY_TO_STRIKE} 231"
_NAMED: Final = f"55 {_DETAILS}"
_NAMED_LEGS: Final = "[600? 602^ 603^ 608 609 610 611 612 614 1358 623 624 685 687 564 9564 9624 654^]"
_UNDERLYING: Final = "311^ 309^"
_CONDITIONS: Final = "100 110 111 210 1138 168"
_CAPACITY: Final = "204 47 528 529"
_CLEARING: Final = "76 439 440"
_TERMS: Final = f"21 38 40! 44 59 432 126 18 {_CONDITIONS} {_CAPACITY} 77 1 {_CLEARING} 9370 9373 60 {_TEXT}"
_ORDER: Final = f"11! 55? {_DETAILS} 54! 99 847 79 {_TERMS}"
_SPREAD: Final = f"11! 55 167 54 9076 9202 20002 20003 {_TERMS} 555!{_NAMED_LEGS}"
_INITIATOR: Final = "9043 9044 9204"
_CROSS: Final = f"548! 9373 549 550 21 38 40! 44 18 59 {_CONDITIONS} 20001 {_INITIATOR} 60"
_SIDE: Final = f"11!^ 1 38 58 77 {_CAPACITY} {_CONDITIONS} {_CLEARING} 9076 20003 {_INITIATOR}"
_PRICES: Final = "132 133 134 135 62"
_QUOTE_ENTRIES: Final = f"[299! {_NAMED.replace('^', '')} {_PRICES} 60]"
_PARTIES: Final = "1324! 1671![1691! 1693!]"

# MsgType, name, who sends it, and its tags
_MESSAGES: Final = (
    ("0", "Heartbeat", "both", "112"),
    ("1", "TestRequest", "both", "112!"),
    ("2", "ResendRequest", "both", "7! 16!"),
    ("3", "Reject", "both", f"45! 371 372 373 {_TEXT}"),
    ("4", "SequenceReset", "both", "123 36!"),
    ("5", "Logout", "both", _TEXT),
    ("A", "Logon", "both", "98 108! 141 789 383 464 553 554 95 96 1137"),
    ("j", "BusinessMessageReject", "both", f"45 372! 379 380! {_TEXT}"),
    ("D", "NewOrderSingle", "client", _ORDER),
    ("F", "OrderCancelRequest", "client", f"11! 41! 37 {_NAMED} 54 38 1 60 {_TEXT}"),
    ("G", "OrderCancelReplaceRequest", "client", f"41! 37 {_ORDER}"),
    ("H", "OrderStatusRequest", "client", f"11? 37 790 {_NAMED} 54 1"),
    ("q", "OrderMassCancelRequest", "client", f"11! 530! {_NAMED} {_UNDERLYING} 54 60 {_TEXT}"),
    ("AF", "OrderMassStatusRequest", "client", f"584! 585! {_NAMED} {_UNDERLYING} 54 1"),
    ("s", "NewOrderCross", "client", f"{_CROSS} 55? {_DETAILS} 552![54! {_SIDE}] 555{_NAMED_LEGS}"),
    ("AB", "NewOrderMultileg", "client", _SPREAD),
    ("AC", "MultilegOrderCancelReplace", "client", f"41! 37 {_SPREAD}"),
    ("As", "NewOrderMultilegCross", "client", f"{_CROSS} 55 167 552![54 {_SIDE}] 555!{_NAMED_LEGS}"),
    ("S", "Quote", "client", f"117! 301 537 20010 55? {_DETAILS} {_PRICES} 60"),
    ("i", "MassQuote", "client", f"117! 301 537 20010 293 294 296![302! 311 309 367 304 893 295!{_QUOTE_ENTRIES}]"),
    ("Z", "QuoteCancel", "client", f"117 298 301 {_NAMED} {_UNDERLYING} 295[{_NAMED} {_UNDERLYING}]"),
    ("V", "MarketDataRequest", "client", f"262! 263! 264 265 266 267[269!] 146[{_NAMED} 207 555{_NAMED_LEGS}]"),
    ("x", "SecurityListRequest", "client", f"320! 559 {_NAMED} 311 711[{_UNDERLYING}] 263"),
    (
        "c",
        "SecurityDefinitionRequest",
        "client",
        f"320! 321 {_NAMED} 311 711[{_UNDERLYING}] 146[{_UNDERLYING}] 207 555{_NAMED_LEGS}",
    ),
    ("e", "SecurityStatusRequest", "client", f"324! 263! {_NAMED}"),
    ("g", "TradingSessionStatusRequest", "client", "335! 263! 336"),
    ("UDA", "MemberKillSwitch", "client", f"1770! 1772![{_PARTIES}]"),
    (
        "8",
        "ExecutionReport",
        "venue",
        f"37! 11! 41 17! 20 19 150! 39! 103 55! {_EXPIRY_TO_STRIKE} 54! 38! 40 44 99 59 432 18 204 77 1 847 79 9370 548"
        f" {_CLEARING} 9373 378 32 31 30 9730 151! 14! 6! 60! 442 654 790 584 911 912 58",
    ),
    ("9", "OrderCancelReject", "venue", "37! 11! 41! 39! 434! 102 60 58"),
    ("r", "OrderMassCancelReport", "venue", "11 37! 1369 530! 531! 532 533 60 58"),
    ("b", "QuoteAcknowledgement", "venue", "117 297! 300 58 296[302! 311 295[299! 368]]"),
    ("R", "QuoteRequest", "venue", f"131! 146![{_SERIES} 54 38 555{_LEGS} 40 60 44] 58"),
    ("W", "MarketDataSnapshotFullRefresh", "venue", f"262 {_INSTRUMENT} 779 268![269! 270 271 290]"),
    ("X", "MarketDataIncrementalRefresh", "venue", f"262 268![279! 269 {_INSTRUMENT} 270 271]"),
    ("Y", "MarketDataRequestReject", "venue", "262! 281 58"),
    ("y", "SecurityList", "venue", f"320! 322! 560! 393 893 146[{_SERIES} 231] 58"),
    ("d", "SecurityDefinition", "venue", f"320! 322! 323! 393 {_SERIES} 231 555{_LEGS} 58"),
    ("f", "SecurityStatus", "venue", f"324 {_SERIES} 325 326 60 58"),
    ("h", "TradingSessionStatus", "venue", "335 336! 325 340!"),
    ("UDB", "MemberKillSwitchResponse", "venue", f"1770! 1772![{_PARTIES} 1883] 1881 1882! 58"),
    ("UDC", "MemberKillSwitchNotice", "venue", f"60! 1772![{_PARTIES}] 58"),
    ("B", "News", "venue", "148! 33![58!]"),
)

ADMIN_TYPES: Final = frozenset("012345A")
# Stale by the time that they are asked for again, so gap-filled like the administrative messages.
PERISHABLE_TYPES: Final = frozenset("RWXfh")


class Block:
    """The tags of a message, or of one entry of a group."""

    def __init__(self, words: Iterator[str]) -> None:
        self.tags: dict[int, bool] = {}  # whether each is required
        self.stand_ins: dict[int, int] = {}
        self.openers: list[int] = []
        self.groups: dict[int, Block] = {}
        tag = 0
        for word in words:
            if word == "]":
                break
            if word == "[":
                self.groups[tag] = Block(words)
                continue
            tag = int(word.rstrip("!?^"))
            if not self.tags or word.endswith("^"):
                self.openers.append(tag)
            self.tags[tag] = "!" in word
            if "?" in word:
                self.stand_ins[tag] = STAND_INS[tag]
        self.required = [each for each, required in self.tags.items() if required]


def _block(text: str) -> Block:
    return Block(iter(re.findall(r"[0-9!?^]+|\[|\]", text)))


class MessageType:
    def __init__(self, code: str, name: str, sender: str, tags: str) -> None:
        self.code = code
        self.name = name
        self.sender = sender
        self.body = _block(tags)
        self.whole = _block(f"{_HEADER} {tags} {_TRAILER}")
        self.limits = limits_of(code)


HEADER: Final = _block(_HEADER)
TRAILER: Final = _block(_TRAILER)
ENVELOPE: Final = _block(f"{_HEADER} {_TRAILER}")
MESSAGES: Final = {row[0]: MessageType(row[0], row[1], row[2], row[3]) for row in _MESSAGES}
INBOUND: Final = {code: message for code, message in MESSAGES.items() if message.sender != "venue"}


def is_message_type(code: str) -> bool:
    """Whether FIX itself could have such a MsgType, supported here or not."""
    return re.fullmatch("[0-9A-Za-z]|[A-E][A-Z]|U[0-9A-Za-z]{1,7}", code) is not None
