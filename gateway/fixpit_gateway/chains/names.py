"""What the columns are called."""

import re
from typing import Final

from fixpit_gateway.chains.times import ZONES

# In lower case, with only letters and digits. Where a file has several of one field's names, the first here wins.
_NAMES: Final = {
    "osi": "osi osisymbol optionsymbol contractsymbol occsymbol occ series contract contractname symbol",
    "root": "root optionroot rootsymbol tradingclass optionclass",
    "underlying": "underlying underlyingsymbol class ticker symbol underlyingticker underlier actsymbol stocksymbol "
    "stock sym undsymbol",
    "expiry": "expiry expiration expirationdate expirydate maturity maturitydate expdate exp expiredate expires exdate "
    "expirdate optionexpiration optionexpiry expirationday lasttradedateorcontractmonth",
    "right": "right type putcall callput putorcall optiontype cp pc callorput cpflag pcflag putcallindicator opttype "
    "contracttype optionright iscall isput instrumentclass side kind",
    "strike": "strike strikeprice strikes strikepx exerciseprice optionstrike strk k",
    "time": "quotedatetime quotereadtime quotetime quotetimestamp tsrecv tsevent timestamp datetime siptimestamp "
    "quoteunixtime ts time msofday",
    "date": "quotedate date datadate tradedate asofdate asof",
    "bid": "bid bidprice bidpx bidpx00 bestbid bid1545 bideod closebid nbbobid",
    "ask": "ask askprice askpx askpx00 bestask offer offerprice offerpx bestoffer ask1545 askeod closeask nbboask",
    "bid_size": "bidsize bidsz bidsz00 bidqty bidquantity bestbidsize bidsize1545 bidsizeeod",
    "ask_size": "asksize asksz asksz00 askqty askquantity bestasksize offersize offerqty asksize1545 asksizeeod",
    "sizes": "size sizes bidxask bidasksize",
    "stock_bid": "underlyingbid underlyingbidprice stockbid underbid underlyingbid1545 underlyingbideod",
    "stock_ask": "underlyingask underlyingaskprice stockask underask underlyingask1545 underlyingaskeod",
    "stock_price": "underlyinglast underlyingprice activeunderlyingprice underlyinglastprice underlyingclose "
    "stockprice stockpriceclose adjustedstockcloseprice stkpx undprice spot spotprice",
}
NAMES: Final = {field: tuple(names.split()) for field, names in _NAMES.items()}
SERIES_FIELDS: Final[tuple[str, ...]] = ("osi", "root", "underlying", "expiry", "right", "strike")
QUOTE_FIELDS: Final = ("bid", "ask", "bid_size", "ask_size", "sizes")
STOCK_FIELDS: Final = ("stock_bid", "stock_ask", "stock_price")
SIDED_FIELDS: Final = ("osi", *QUOTE_FIELDS)  # which `columns` also has as call_bid, put_bid and so on
VAGUE_NAMES: Final = ("side", "kind", "k", "stock")  # believed only where nothing else will do
CALL_FIRST_NAMES: Final = ("callput", "cp", "callorput", "cpflag")

_KNOWN: Final = frozenset(name for names in NAMES.values() for name in names)
_SIDE_WORDS: Final = {"c": "C", "call": "C", "calls": "C", "p": "P", "put": "P", "puts": "P"}


def name_of(header: str) -> tuple[str, str]:
    """Its plain name, and "C" or "P" if it is marked as the calls' or the puts'."""
    header = re.sub(r"\.[0-9]$", "", header)  # how pandas tells a repeated one apart
    whole = re.sub("[^a-z0-9]", "", header.lower())
    bare = re.sub("[^a-z]", "", re.sub(r"(?<=.)\(.*\)", "", header.lower()))  # as in "Strike (USD)"
    if whole in _KNOWN:
        return whole, ""
    if any(bare in NAMES[field] for field in SERIES_FIELDS) or (bare in _KNOWN and "(" in header):
        return bare, ""
    words = _words(header)
    if zone_word(header) and "".join(words[:-1]) in NAMES["time"] + NAMES["date"]:
        return "".join(words[:-1]), ""
    marks = {_SIDE_WORDS[word] for word in words if word in _SIDE_WORDS}
    if len(marks) == 1 and words[0] in _SIDE_WORDS:
        return "".join(words[1:]), marks.pop()
    if len(marks) == 1 and words[-1] in _SIDE_WORDS:
        return "".join(words[:-1]), marks.pop()
    if match := re.fullmatch("(call|put)(bid|ask|symbol|bidsize|asksize)", whole):
        return match[2], _SIDE_WORDS[match[1]]
    return whole, ""


def zone_word(header: str) -> str:
    """As in "Time (UTC)" or "timestamp_et"."""
    last = "".join(_words(header)[1:][-1:]).upper()
    return last if len(last) > 1 and last in ZONES else ""


def _words(header: str) -> list[str]:
    return [word.lower() for word in re.findall("[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[0-9]+", header)]
