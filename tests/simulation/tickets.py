"""Random orders, and the FIX fields that ask for them."""

from decimal import Decimal

from simulation.market import (
    CALL,
    FAIR_CENTS,
    FAR_CALL,
    MARKET_MAKERS,
    NICKEL,
    PUT,
    SHORT_LIVED,
    STRATEGIES,
    UNLISTED,
    Leg,
    increment,
    is_stock,
)
from simulation.transcript import Ticket


def weighted(random, **weights):
    return random.choices(list(weights), list(weights.values()))[0]


def any_series(random):
    return random.choices([CALL, FAR_CALL, PUT, NICKEL, SHORT_LIVED, UNLISTED], [12, 7, 4, 3, 1, 1])[0]


def near(random, symbol, side, least=-4, most=2):
    """A price this many increments through the fair one."""
    fair = FAIR_CENTS[symbol]
    cents = fair + side * random.randint(least, most) * increment(symbol, fair - 1)
    return cents - side * (cents % increment(symbol, cents))


def _capacity(random, name):
    if name in MARKET_MAKERS and random.random() < 0.8:
        return 5
    return random.choices([0, 1, 2, 4, 7, 8], [10, 3, 3, 1, 1, 2])[0]


def single(random, name):
    symbol, side = any_series(random), random.choice((1, -1))
    quantity = random.choices([random.randint(1, 5), random.randint(6, 60), 600], [10, 10, 1])[0]
    ticket = Ticket(symbol, side, quantity, near(random, symbol, side), capacity=_capacity(random, name))
    lasts = random.choices("012346", [20, 5, 1, 2, 1, 2])[0]
    ticket = ticket._replace(lasts=lasts, more=random.choice(["", "", "", "79=MM1|", "79=SPEC|", "1=ACCOUNT|77=O|"]))
    eager = near(random, symbol, side, -1, 5)
    match weighted(random, plain=12, routable=6, market=1, stop=2, all_or_none=2, iso=1, off_increment=0.2):
        case "routable":
            routing = random.choice(["FIND", "SRCH"]) if ticket.capacity == 0 else "FIND"
            return ticket._replace(routing=routing, limit=eager if random.random() < 0.9 else None)
        case "market":
            return ticket._replace(limit=None)
        case "stop":
            return ticket._replace(stop=near(random, symbol, side, 0, 3), limit=random.choice([None, eager]))
        case "all_or_none":
            return ticket._replace(all_or_none=True, capacity=random.choice([0, 0, 8]))
        case "iso":
            return ticket._replace(iso=True, limit=eager)
        case "off_increment":
            return ticket._replace(symbol=NICKEL, limit=303)
    return ticket


def fair_net(legs):
    return sum(leg.side * leg.ratio * FAIR_CENTS[leg.symbol] // (100 if is_stock(leg.symbol) else 1) for leg in legs)


def any_legs(random):
    """One of the strategies, perhaps reordered, inverted or doubled."""
    scale = random.choices([1, -1, 2], [8, 3, 1])[0]
    legs = random.choices(STRATEGIES, [5, 2, 1, 3])[0]
    legs = [Leg(leg.symbol, leg.side * (1 if scale > 0 else -1), leg.ratio * abs(scale)) for leg in legs]
    random.shuffle(legs)
    return tuple(legs)


def spread(random, name):
    legs, side = any_legs(random), random.choice((1, -1))
    limit = fair_net(legs) + side * random.choice([-2, -1, -1, 0, 0, 0, 1, 2, 6])
    capacity = _capacity(random, name)
    return Ticket(
        "XYZ",
        side,
        random.randint(1, 20),
        limit if random.random() < 0.95 else None,
        legs,
        capacity,
        lasts=random.choices("0134", [12, 4, 2, 1])[0],
        all_or_none=capacity in (0, 8) and random.random() < 0.1,
        more=random.choices(["", "9202=N|", "20003=5|", "20002=Y|" * (capacity == 5)], [12, 1, 2, 2])[0],
    )


def response(random, name, notice):
    legs = legs_in(notice)
    symbol, side = "XYZ" if legs else series_in(notice), random.choice((1, -1))
    if 54 in notice and notice[38] != "0":
        side = -1 if notice[54] == "1" else 1
    cents = int(cents_of(notice[44])) if notice.get(44, "0").strip("0.") else fair_net(legs)
    size = max(int(notice[38]), 4)
    ticket = Ticket(symbol, side, random.choice([size, size, size // 2]), cents + side * random.randint(0, 2), legs)
    ticket = ticket._replace(capacity=_capacity(random, name))
    if notice[58] in ("EXPOSURE", "OPENING"):
        return ticket._replace(limit=cents)
    sweep = notice[58] in ("COOP", "COLA") and ticket.capacity == 5 and random.random() < 0.5
    return ticket._replace(role="response", auction=notice[131], more="20002=Y|" * sweep)


def cross(random):
    """The agency order, and then its contras."""
    kind, side = weighted(random, qcc=2, solicitation=3, spread=3), random.choice((1, -1))
    legs = any_legs(random) if kind == "spread" else ()
    symbol = "XYZ" if legs else any_series(random)
    cents = fair_net(legs) + random.randint(-1, 1) if legs else near(random, symbol, side, -1, 1)
    role, quantity = ("qcc", 1000) if kind == "qcc" else ("solicitation", 500)
    agency = Ticket(symbol, side, quantity, cents, legs, role=role)
    contra = agency._replace(side=-side, capacity=random.choice([0, 1, 1, 2]))
    return [agency, *[contra._replace(quantity=500)] * 2] if kind == "qcc" else [agency, contra]


def pixl(random):
    """The agency order and the initiating order, whose `more` is what it claims."""
    side, legs = random.choice((1, -1)), any_legs(random) if random.random() < 0.4 else ()
    symbol = "XYZ" if legs else any_series(random)
    cents = fair_net(legs) + random.randint(-1, 1) if legs else near(random, symbol, side, -1, 1)
    agency = Ticket(symbol, side, random.choice([1, 5, 40, 120]), cents, legs, random.choice([0, 0, 0, 2]), role="pixl")
    claims = random.choice(["", "9043=1|", f"9043=2|9044={dollars(cents - side)}|"])
    limit = None if "9043=1" in claims else cents - side * bool(claims)
    claims += random.choice(["", "", "9204=0|", "9204=25|"])
    capacity = random.choice([0, 1, 1, 1, 2])
    return [agency, agency._replace(side=-side, limit=limit, capacity=capacity, role="initiating", more=claims)]


def amended(random, ticket):
    change = weighted(random, smaller=2, larger=1, price=3)
    if change == "price" and ticket.limit is not None:
        step = random.choice([-2, -1, 1, 2]) * increment(ticket.symbol, 300)
        return ticket._replace(limit=ticket.limit + step)
    return ticket._replace(quantity=random.randint(1, ticket.quantity) + (change == "larger") * ticket.quantity)


def dollars(cents):
    return f"{cents / 100:.2f}"


def cents_of(text):
    """Whole, but for a stock leg that is priced more finely."""
    cents = Decimal(text) * 100
    return int(cents) if cents % 1 == 0 else cents


def series_in(message):
    if 201 not in message:
        return message[55]
    expiry = message.get(541) or message[200] + message[205]
    return f"{message[55]}{expiry[2:]}{'PC'[int(message[201])]}{int(Decimal(message[202]) * 1000):08d}"


def legs_in(message):
    options = iter(zip(message.all(611), message.all(612), strict=True))
    legs = []
    for kind, ratio, side in zip(message.all(608), message.all(623), message.all(624), strict=True):
        symbol = message[55]
        if kind != "ES":
            expiry, strike = next(options)
            symbol += f"{expiry[2:]}{kind[1]}{int(strike) * 1000:08d}"
        legs.append(Leg(symbol, 1 if side == "1" else -1, int(ratio)))
    return tuple(legs)


def side_field(side, tag=54):
    return f"{tag}={1 if side == 1 else 2}|"


def instrument_fields(ticket):
    if not ticket.legs:
        return f"55={ticket.symbol}|"
    fields = f"555={len(ticket.legs)}|"
    for leg in ticket.legs:
        kind = "608=ES|" if is_stock(leg.symbol) else ""
        fields += f"600={leg.symbol}|{kind}623={leg.ratio}|{side_field(leg.side, 624)}"
    return fields


def order_fields(ticket):
    kind = (1 if ticket.limit is None else 2) + 2 * bool(ticket.stop)
    optional = {
        44: ticket.limit is not None and dollars(ticket.limit),
        99: ticket.stop and dollars(ticket.stop),
        432: ticket.lasts == "6" and "20300704",
        18: "G" if ticket.all_or_none else ticket.iso and "f",
        847: ticket.routing != "DNR" and ticket.routing,
        9370: ticket.auction,
    }
    fields = f"{side_field(ticket.side)}38={ticket.quantity}|40={kind}|59={ticket.lasts}|204={ticket.capacity}|"
    fields += "".join(f"{tag}={value}|" for tag, value in optional.items() if value)
    return fields + ticket.more + instrument_fields(ticket)


def cross_fields(sides):
    """`sides` are tickets by ClOrdID."""
    cross_id, first = next(iter(sides.items()))
    fields = f"548={cross_id}|9373={first.role[0].upper()}|40=2|44={dollars(first.limit)}|"
    fields += f"{''.join(ticket.more for ticket in sides.values())}552={len(sides)}|"
    for cl_ord_id, ticket in sides.items():
        fields += f"{side_field(ticket.side)}11={cl_ord_id}|38={ticket.quantity}|204={ticket.capacity}|"
    return fields + instrument_fields(first)
