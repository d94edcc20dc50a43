"""The auditor's checks of each session's stream: its numbers, its resends, its drop copies and its market data."""

from simulation.market import COPY_OF, SESSIONS

from support.findings import require

_NEVER_RESENT = set("01245ARWXfh")
_ENVELOPE = {9, 10, 43, 52, 122}


def first_sent(message):
    return message.get(122) or message[52]


def _content(message):
    return first_sent(message), [pair for pair in message.pairs if pair[0] not in _ENVELOPE]


def streams(transcript, seen):
    """Each session's messages, once each and in order."""
    numbered = {name: {} for name in SESSIONS}
    skipped = {name: set() for name in SESSIONS}
    for name, message in transcript.received:
        number = int(message[34])
        require("INTERNAL_ERROR" not in message.get(58), "errors", "the venue failed on a message", message)
        require(message.type not in "35", "errors", "a sound client was rejected or logged out", message)
        if message.type == "4":
            skipped[name].update(range(number, int(message[36])))
            seen["gap fill"] += 1
            continue
        first = numbered[name].setdefault(number, message)
        if first is not message:
            require(message.get(43) == "Y", "resends", "a number was used twice", first, message)
            require(_content(first) == _content(message), "resends", "a resend differs", first, message)
            seen["resend"] += 1
        elif 43 in message:
            seen["report first seen in a resend"] += 1
        seen[message[8]] += 1
    for name, messages in numbered.items():
        missing = set(range(1, max(messages) + 1)) - set(messages) - skipped[name]
        require(not missing, "resends", f"{name} was never sent these numbers", sorted(missing))
        for number in sorted(skipped[name] & set(messages)):
            require(messages[number].type in _NEVER_RESENT, "resends", "a message was gap-filled", messages[number])
    return {name: [messages[number] for number in sorted(messages)] for name, messages in numbered.items()}


def check_drop_copies(by_session, seen):
    def gist(name):
        reports = [message for message in by_session[name] if message.type == "8" and message[17] != "0"]
        # Only FIX.4.2 has the status Replaced, and zeros where nothing traded.
        return [
            [report[39].replace("5", "0"), *(report.get(tag, "0") for tag in (17, 37, 11, 14, 32, 31))]
            for report in reports
        ]

    for copy, original in COPY_OF.items():
        require(gist(copy) == gist(original), "drop copies", f"{copy} was not sent what {original} was")
        seen["drop copy"] += len(gist(copy))


def check_market_data(messages, seen):
    """A book built from the increments is the one that a fresh snapshot shows."""
    books = {}
    for message in messages:
        if message.type in "WX":
            request_id = message[262]
            book = books.get(request_id) if message.type == "X" else books.setdefault(request_id, {})
            require(book is not None, "market data", "an increment came before any snapshot", message)
            if message.type == "W":
                book.clear()
            actions = message.all(279) or ["0"] * int(message[268])
            for action, side, price, size in zip(actions, *map(message.all, (269, 270, 271)), strict=True):
                if side != "2":
                    known = book.pop((side, price), None) is not None
                    require(known == (action != "0"), "market data", "an increment does not fit the book", message)
                    book.update({} if action == "2" else {(side, price): size})
            built = books.get(request_id.removeprefix("CHECK-"), book)
            require(built == book, "market data", "the increments do not add up to the snapshot", built, message)
            seen["market data checked"] += built is not book and bool(book)
