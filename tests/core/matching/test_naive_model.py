"""A slow, plain model of the book and of Rule 1089, which shares no code with the core, must agree with it."""

import os
from dataclasses import dataclass
from itertools import product

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fixpit_core.state.events import Report
from support.pit import MAKERS, Pit

LONG = bool(os.environ.get("FIXPIT_LONG"))
ROTS = MAKERS[:5]
OTHER_SIDE = {"buy": "sell", "sell": "buy"}


@dataclass(eq=False)
class Interest:
    name: str
    who: str
    side: str
    price: int
    left: int
    quoted: bool = False
    whole: bool = False  # all-or-none
    traded: int = 0

    @property
    def reach(self):
        """Grows with aggression. A bid meets an offer when theirs add up to zero or more."""
        return self.price if self.side == "buy" else -self.price


class Model:
    """One list of resting interest, oldest first, searched afresh for everything."""

    def __init__(self):
        self.resting, self.wheel, self.trades = [], list(MAKERS), []

    def enter(self, incoming, rests=True, directed_to=""):
        self.take(incoming, True, directed_to)
        if incoming.left and rests:
            self.resting.append(incoming)

    def take(self, taker, arriving, directed_to=""):
        size_at_entry = taker.left + taker.traded if arriving else 0
        if taker.whole:
            larger = [each for each in self.facing(taker) if each.whole and each.left > taker.left]
            if not self.fill(taker, None, size_at_entry, directed_to):
                next((each for each in larger if self.fill(each, taker)), None)
            return
        for price in dict.fromkeys(each.price for each in self.facing(taker)):
            before = taker.left
            for each in [each for each in self.facing(taker) if each.price == price]:
                if taker.left and each.left and each.whole:
                    self.fill(each, taker)
                elif taker.left and each.left and each.who == "CUST":
                    self.trade(taker, each, min(taker.left, each.left), price)
            rest = [each for each in self.facing(taker) if each.price == price and not each.whole]
            shares = share(rest, taker.left, size_at_entry, directed_to, self.wheel, taker.left < before)
            for contra, count in shares.items():
                self.trade(taker, contra, count, price)
            size_at_entry *= taker.left == before

    def facing(self, taker, arrival=None):
        """The contras that a limit reaches, by price and then by age."""
        contras = [each for each in [*self.resting, arrival] if each and each.side != taker.side]
        return sorted((each for each in contras if each.reach + taker.reach >= 0), key=lambda each: -each.reach)

    def best_shown(self, side):
        shown = [each for each in self.resting if each.side == side and not each.whole]
        return max(shown, key=lambda each: (each.reach, each.who == "CUST"), default=None)

    def fill(self, whole, arrival, size_at_entry=0, directed_to=""):
        """Try every choice of all-or-none contras, keeping those with the best claim for as long as that can work."""
        rival = self.best_shown(whole.side)
        contras = [each for each in self.facing(whole, arrival) if not each.whole or self.may_pass(whole, rival, each)]
        hidden = [each for each in contras if each.whole]
        for keep in product((True, False), repeat=len(hidden)):
            chosen = [each for each in contras if not each.whole or keep[hidden.index(each)]]
            wheel, plan, left = list(self.wheel), {}, whole.left
            for price in dict.fromkeys(each.price for each in chosen):
                level = [each for each in chosen if each.price == price]
                shares = share(level, left, size_at_entry * (not plan), directed_to, wheel)
                plan |= {each: count for each, count in shares.items() if count}
                left -= sum(shares.values())
            if not left:
                self.wheel = wheel
                for trade in [self.terms(whole, each, count, arrival) for each, count in plan.items()]:
                    self.trade(*trade)
                return True
        return False

    def may_pass(self, whole, rival, contra):
        """Whether an all-or-none order ranks ahead of the displayed interest that reaches an all-or-none contra."""
        if rival is None or rival.reach + contra.reach < 0 or whole.reach > rival.reach:
            return True
        older = whole in self.resting and self.resting.index(whole) < self.resting.index(rival)
        ranks_first = whole.who in ("CUST", "PRO")
        return whole.reach == rival.reach and ranks_first and (rival.who != "CUST" or older)

    def terms(self, whole, contra, count, arrival):
        """No price goes through what is displayed on the taker's side."""
        taker, maker = (contra, whole) if contra is arrival and contra.left >= whole.left else (whole, contra)
        rival = self.best_shown(taker.side)
        moved = rival is not None and rival.reach + maker.reach > 0
        return taker, maker, count, min(rival, taker, key=lambda each: each.reach).price if moved else maker.price

    def trade(self, taker, maker, count, price):
        if count:
            self.trades.append((taker.name, maker.name, count, price))
        for each in (taker, maker):
            each.left -= count
            each.traded += count
        self.resting = [each for each in self.resting if each.left]

    def review_all_or_none(self):
        """Of the orders that one fill would suit equally, only the oldest is in the running."""
        while waiting := [each for each in self.resting if each.whole and self.within_reach(each)]:
            oldest = list({(each.side, each.price, each.left): each for each in reversed(waiting)}.values())
            newest_side = max(oldest, key=self.resting.index).side
            waiting.sort(key=lambda each: (each.side != newest_side, -each.reach))
            if not any(self.fill(each, None) for each in waiting):
                return

    def within_reach(self, whole):
        contras = self.facing(whole)
        return any(each.whole for each in contras) or sum(each.left for each in contras) >= whole.left

    def depth(self, side):
        shown = [each for each in self.resting if each.side == side and not each.whole]
        return {each.price: sum(other.left for other in shown if other.price == each.price) for each in shown}


def share(interest, quantity, size_at_entry, directed_to, wheel, behind_a_customer=False):
    """Contracts for each of the interest at one price. A size at entry of 0 means that no entitlement applies."""
    got = dict.fromkeys(interest, 0)

    def left():
        return quantity - sum(got.values())

    def pro_rata(group):
        pool, total = left(), sum(each.left for each in group)
        return {each: min(each.left, pool * each.left // total) for each in group}

    customers = [each for each in interest if each.who == "CUST" or (each.whole and each.who == "PRO")]
    rots = [each for each in interest if each.who in ROTS and not each.whole]
    others = [each for each in interest if each not in customers + rots]
    for each in customers:
        if each.left <= left() or not each.whole:
            got[each] = min(each.left, left())

    winner = None
    if size_at_entry and left():
        winner, count = entitlement(
            pro_rata(rots), left(), size_at_entry, directed_to, behind_a_customer or left() < quantity
        )
        if winner:
            got[winner] = count
    got.update(pro_rata([each for each in rots if each is not winner]))

    while left() and any(got[each] < each.left for each in rots):
        wheel.append(wheel.pop(0))
        for each in [each for each in rots if each.who == wheel[-1] and got[each] < each.left][:1]:
            got[each] += 1

    for each in [each for each in others if each.whole]:  # fill-or-kill
        others.remove(each)
        if sum(other.left for other in others) < left() >= each.left:
            got[each] = each.left
    got.update(pro_rata(others))
    for each in others:
        if left() and got[each] < each.left:
            got[each] += 1
    return got


def entitlement(plain_shares, pool, size_at_entry, directed_to, behind_a_customer):
    quote = next((each for each in plain_shares if each.who == "SPEC" and each.quoted), None)
    drot = next((each for each in plain_shares if each.who == directed_to), None)
    winner, count = None, 0
    if drot:
        winner, count = drot, min(drot.left, max(1, pool * 2 // 5, plain_shares[drot]))
    if quote is None or (drot and directed_to != "SPEC"):
        return winner, count
    if size_at_entry <= 5:
        return (None, 0) if behind_a_customer else (quote, min(quote.left, pool))
    other_firms = len({each.who for each in plain_shares} - {"SPEC"})
    enhanced = min(quote.left, pool * {0: 0, 1: 60, 2: 40}.get(other_firms, 30) // 100)
    return (quote, enhanced) if enhanced > max(count, plain_shares[quote]) else (winner, count)


class Both:
    """Gives each command to the model and to the core."""

    def __init__(self):
        self.model, self.pit, self.tickets = Model(), Pit(), {}

    def order(self, who, side, size, price, flag, directed_to):
        if flag == "AON" and who not in ("CUST", "PRO"):
            flag = "FOK"
        ticket = self.pit.order(who, f"{side} {size} @1.{price} {flag}", directed_to=directed_to)
        incoming = Interest(ticket.ids[0], who, side, price, size, whole=flag in ("AON", "FOK"))
        self.tickets[incoming] = ticket, flag
        self.model.enter(incoming, flag not in ("IOC", "FOK"), directed_to)

    def quote(self, who, side, size, price):
        ticket = self.pit.quote(who, f"1.{price}x{size} -" if side == "buy" else f"- 1.{price}x{size}")
        self.model.resting = [each for each in self.model.resting if not (each.quoted and each.who == who)]
        self.model.enter(Interest(ticket.ids[0], who, side, price, size, quoted=True))

    def amend(self, choice, total, price):
        """Cancel an order if `total` is 0, else replace it."""
        orders = [each for each in self.model.resting if not each.quoted]
        if not orders:
            return
        order = orders[choice % len(orders)]
        ticket, flag = self.tickets[order]
        directed_to, price = ticket.order.terms.directed_to, price or order.price
        if total:
            self.pit.replace(ticket, f"{order.side} {total} @1.{price} {flag}", directed_to=directed_to)
        else:
            self.pit.cancel(ticket)
        keeps_place = price == order.price and total <= order.left + order.traded
        order.name, order.price, order.left = ticket.ids[-1], price, max(0, total - order.traded)
        if not (order.left and keeps_place):
            self.model.resting.remove(order)
            self.model.enter(order, True, directed_to)

    def compare(self):
        self.model.review_all_or_none()
        fills = [report for report in self.pit.seen(Report) if report.kind == "fill"]
        pairs = zip(fills[::2], fills[1::2], strict=True)
        trades = [
            (taker.cl_ord_id, maker.cl_ord_id, taker.last_quantity, taker.last_cents - 100) for taker, maker in pairs
        ]
        assert sorted(trades) == sorted(self.model.trades)
        for side in OTHER_SIDE:
            shown = self.pit.book().side(self.pit.side(side)).displayed(10)
            assert {cents - 100: size for cents, size in shown} == self.model.depth(side)
        self.pit.events.clear()
        self.model.trades.clear()


sides, sizes, prices = st.sampled_from(["buy", "sell"]), st.integers(1, 8) | st.integers(1, 60), st.integers(10, 12)
senders = st.sampled_from(["CUST", "CUST", "PRO", "FIRM", "BD", *ROTS[:3]])
flags, drots = st.sampled_from(["", "", "", "AON", "IOC"]), st.sampled_from(["", "", *ROTS[:3]])
commands = st.one_of(
    st.tuples(st.just(Both.order), senders, sides, sizes, prices, flags, drots),
    st.tuples(st.just(Both.quote), st.sampled_from(ROTS), sides, sizes, prices),
    st.tuples(st.just(Both.amend), st.integers(0, 20), st.integers(0, 30), st.just(0) | prices),
)
thorough = settings(
    max_examples=5000 if LONG else 150,
    derandomize=not LONG,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)


def play(script):
    both = Both()
    for command, *arguments in script:
        command(both, *arguments)
        both.compare()


@thorough
@given(st.lists(commands, min_size=15, max_size=50))
def test_any_run_of_commands_trades_as_the_model_does(script):
    play(script)


@thorough
@given(
    sides,
    st.dictionaries(st.sampled_from(ROTS), st.integers(1, 80), min_size=2),
    st.lists(st.tuples(senders, sizes, st.sampled_from(["", "", "AON"])), max_size=5),
    st.lists(st.tuples(sizes, drots), min_size=3, max_size=8),
)
def test_a_crowded_price_is_shared_as_the_model_shares_it(side, quotes, orders, takers):
    resting = [(Both.order, who, side, size, 10, flag, "") for who, size, flag in orders]
    quoting = [(Both.quote, who, side, size, 10) for who, size in quotes.items()]
    taking = [(Both.order, "BD", OTHER_SIDE[side], size, 10, "IOC", drot) for size, drot in takers]
    play(resting[:2] + quoting + resting[2:] + taking)
