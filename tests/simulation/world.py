"""One seed's run: a venue, its clients and its operator, each step chosen at random."""

import logging
from datetime import UTC, datetime
from random import Random

from invariants.tap import Tap
from simulation import market, tickets
from simulation.clients import Client
from simulation.tickets import dollars, near, weighted
from simulation.transcript import Ticket, Transcript

from fixpit_core.model.refusal import Refusal
from fixpit_core.model.settings import AwayMarket, ClassSettings
from fixpit_core.model.terms import Terms
from fixpit_core.snapshot.save import state_hash
from fixpit_gateway.storage import commands
from support.counter import kill
from support.rig import Rig

NS_PER_MS = 10**6
_CAPACITIES = {0: "customer", 1: "firm"}
_STEPS = {
    "order": 30,
    "spread": 11,
    "respond": 9,
    "quote": 9,
    "cancel": 5,
    "replace": 6,
    "cross": 4,
    "pixl": 4,
    "withdraw": 1,
    "repeat": 0.3,
    "ask": 1,
    "subscribe": 2,
    "house": 2,
    "house_fill": 1.5,
    "away": 6,
    "chase": 2,
    "operate": 4,
    "halt": 0.6,
    "open": 3,
    "wait": 10,
    "end_day": 0.35,
    "reset": 0.05,
    "disconnect": 1.5,
    "reconnect": 6,
    "restart": 0.8,
}


class _Recorder(logging.Handler):
    def __init__(self, lines):
        super().__init__(logging.WARNING)
        self.lines = lines

    def emit(self, record):
        self.lines.append((record.levelname, self.format(record)))


def simulate(folder, seed, steps, restarts=True):
    """Without `restarts` the same run only disconnects everyone where the venue would have gone down."""
    world = World(folder, seed, restarts)
    log, recorder = logging.getLogger("fixpit"), _Recorder(world.transcript.logged)
    log.addHandler(recorder)
    try:
        world.run(steps)
    finally:
        log.removeHandler(recorder)
        world.rig.crash()
    return world.transcript


class World:
    def __init__(self, folder, seed, restarts):
        self.random = random = Random(seed)
        self.restarts = restarts
        self.clock = ("manual", "wall")[seed % 2]
        opening = ("immediate", "schedule", "manual")[seed // 2 % 3]
        config = market.configuration(self.clock, opening, seed, random.choice([400, 10**9]))
        self.protected, ranged = seed % 5 in (2, 4), seed % 5 == 4
        config += market.PROTECTIONS * self.protected + market.TRADE_RANGE * ranged
        self.rig = Rig(folder, config, int(market.START.timestamp()) * 10**9)
        self.transcript = Transcript(ranged=ranged)
        self.clients = {
            name: Client(name, market.VERSIONS[(seed + place) % 3], self.transcript)
            for place, name in enumerate(market.SESSIONS)
        }
        self.weights = {name: weight * random.choice([0.5, 1, 1, 2]) for name, weight in _STEPS.items()}
        self.weights |= {"protect": 5} if self.protected else {}
        self.last_id, self.tap = 0, None

    def run(self, steps):
        self._everyone_logs_on()
        self._execute(commands.SetUnderlying("XYZ", 9998, 10_002, False))
        for _ in range(steps):
            getattr(self, weighted(self.random, **self.weights))()
        self._everyone_logs_on()
        for client in self.clients.values():
            self._check_subscriptions(client)
            if client.name in market.TRADERS:
                self._send(client, "AF", "584=LAST|585=7|")
            self._send(client, "2", "7=1|16=0|")

    # Clients' steps

    def order(self):
        self._enter(lambda name: tickets.single(self.random, name))

    def spread(self):
        self._enter(lambda name: tickets.spread(self.random, name))

    def respond(self):
        """Mostly to an auction that is still running."""
        auctions = self.rig.sequencer.dispatcher.exchange.ledger.auctions
        notices = list({notice[131]: notice for client in self._connected() for notice in client.notices}.values())
        running = [notice for notice in notices if notice[131] in auctions and not auctions[notice[131]].outcome]
        if running or (notices and self.random.random() < 0.2):
            self._answer(self.random.choice(running or notices))

    def quote(self):
        for client in self._one_of(market.MARKET_MAKERS):
            quote_id, symbols = self._new_id(), dict.fromkeys(tickets.any_series(self.random) for _ in range(2))
            entries = [self._quote_fields(quote_id, symbol) for symbol in symbols]
            if len(entries) == 1:
                self._send(client, "S", f"117={quote_id}|{entries[0]}")
            else:
                body = "".join(f"299={number}|{entry}" for number, entry in enumerate(entries))
                self._send(client, "i", f"117={quote_id}|301=2|296=1|302=1|295={len(entries)}|{body}")

    def cancel(self):
        for client, cl_ord_id, _ in self._open_order():
            self._send(client, "F", f"11={self._new_id()}|41={cl_ord_id}|")

    def replace(self):
        for client, cl_ord_id, ticket in self._open_order():
            ticket = tickets.amended(self.random, ticket)
            fields = f"11={self._new_id(ticket)}|41={cl_ord_id}|{tickets.order_fields(ticket)}"
            self._send(client, "AC" if ticket.legs else "G", fields)

    def repeat(self):
        for client, cl_ord_id, ticket in self._open_order():
            fields = f"{self.random.choice(['', '97=Y|'])}11={cl_ord_id}|{tickets.order_fields(ticket)}"
            self._send(client, "AB" if ticket.legs else "D", fields)

    def pixl(self):
        self.cross(tickets.pixl)

    def cross(self, make=tickets.cross):
        for client in self._one_of(market.TRADERS):
            sides = make(self.random)
            by_id = {self._new_id(ticket): ticket for ticket in sides}
            self.transcript.entered += by_id
            self._send(client, "As" if sides[0].legs else "s", tickets.cross_fields(by_id))
            if client.notices and client.notices[-1][58] in ("SOLICITATION", "PIXL"):
                for _ in range(self.random.choice([0, 1, 3])):
                    self._answer(client.notices[-1])
            if sides[0].role == "pixl" and self.random.random() < 0.3:
                self._improve(client, list(by_id)[1], *sides)

    def withdraw(self):
        for client in self._one_of(market.TRADERS):
            if client.name in market.MARKET_MAKERS and self.random.random() < 0.5:
                self._send(client, "Z", "298=4|")
            else:
                scope = self.random.choice([f"1|55={market.CALL}", "2|311=NKL", "7"])
                self._send(client, "q", f"11={self._new_id()}|530={scope}|")

    def ask(self):
        for client, cl_ord_id, _ in self._open_order():
            self._send(client, "H", f"11={cl_ord_id}|")
            self._check_subscriptions(client)
            self._send(client, "2", f"7={self.random.randint(max(1, client.next_in - 40), client.next_in)}|16=0|")

    def subscribe(self):
        for client in self._one_of(market.SESSIONS):
            if self.random.random() < 0.3:
                self._send(client, "e", f"324={self._new_id()}|263=1|55=XYZ|")
                self._send(client, "g", "335=DAY|263=1|")
                return
            instrument = f"55={tickets.any_series(self.random)}|{self.random.choice(['', '', '207=NBBO|'])}"
            fields = f"264={self.random.choice([0, 1, 3])}|265=1|267=3|269=0|269=1|269=2|146=1|{instrument}"
            request_id = self._new_id()
            client.subscriptions[request_id] = fields
            self._send(client, "V", f"262={request_id}|263=1|{fields}")

    def disconnect(self):
        """Perhaps with an order on its way in, or with its reports on their way out."""
        for client in self._one_of(market.SESSIONS):
            self._check_subscriptions(client)
            self._next_step()
            if client.name in market.TRADERS and client.peer is not None:
                self._queue(client, tickets.single(self.random, client.name), lose=self.random.random() < 0.5)
                self.rig.settle()
            client.drop()
            self._settle()

    def reconnect(self):
        absent = [client for client in self.clients.values() if client.peer is None]
        if absent:
            self._log_on(self.random.choice(absent))

    # The operator's steps

    def house(self):
        ticket = tickets.single(self.random, market.HOUSE)
        ticket = Ticket(*ticket[:4], capacity=self.random.choice(list(_CAPACITIES)))
        terms, cl_ord_id = Terms(capacity=_CAPACITIES[ticket.capacity]), self._new_id(ticket)
        order = commands.Ticket(ticket.side, ticket.quantity, ticket.limit, terms, ticket.symbol, cl_ord_id=cl_ord_id)
        if self._execute(commands.Enter(commands.Party(market.HOUSE), order)):
            self.transcript.entered.append(cl_ord_id)

    def house_fill(self):
        for client, cl_ord_id, _ in self._open_order():
            order = self.rig.sequencer.dispatcher.members.named(client.name).owner.ids.get(cl_ord_id)
            self._execute(commands.HouseFill(getattr(order, "id", 0), self.random.choice([1, 2, 5]), None))

    def away(self):
        random, symbol = self.random, tickets.any_series(self.random)
        most = random.choices([-1, 2], [6, 1])[0]  # now and then it locks or crosses
        bid, ask = (near(random, symbol, side, -5, most) for side in (1, -1))
        sizes = [random.choice([0, 5, 20, 100]) for _ in range(2)]
        quote = commands.TwoSides(symbol, bid, sizes[0], ask, sizes[1])
        self._execute(commands.SetAway(random.choice([market.HONEST_MARKET, *market.MARKETS]), [quote]))

    def chase(self):
        """An away market with the best price, and a routable order that wants it."""
        random, symbol, side = self.random, tickets.any_series(self.random), self.random.choice((1, -1))
        cents, size = near(random, symbol, -side, 0, 2), random.choice([5, 20])
        sides = (0, 0, cents, size) if side == 1 else (cents, size, 0, 0)
        self._execute(commands.SetAway(random.choice(market.MARKETS), [commands.TwoSides(symbol, *sides)]))
        ticket = Ticket(symbol, side, random.randint(3, 40), cents, routing=random.choice(["FIND", "SRCH"]))
        self._enter(lambda _: ticket)
        self._pass(random.choice([100, 200]))

    def operate(self):
        random, ledger = self.random, self.rig.sequencer.dispatcher.exchange.ledger
        behaviour = (random.choice([0, 100, 700]), random.choice([0, 50, 100]))
        answer = weighted(random, fill=4, reject=1, none=1)
        trade_id, stock = ledger.last_trade_id - random.randint(0, 3), 10_000 + random.randint(-2, 2)
        choices = [
            commands.SetAwayBehaviour(AwayMarket(random.choice(market.MARKETS[1:]), *behaviour, answer)),
            commands.SetUnderlying("XYZ", stock - random.randint(0, 2), stock + 1, random.random() < 0.4),
            commands.CancelOrder(ledger.last_order_id - random.randint(0, 10)),
            commands.CancelSession(random.choice(market.TRADERS)),
            commands.CorrectTrade(trade_id, random.choice([0, 1]), None),
            commands.RejectNext(random.choice(market.TRADERS), 2),
            commands.ListSeries([market.UNLISTED]),
            commands.ListClass(ClassSettings("NEW", ("+1m",), (5000,))),
        ]
        self._execute(random.choices(choices, [3, 3, 2, 1, 3, 1, 2, 1])[0])

    def protect(self):
        """Mostly to let a barred firm back in."""
        random, firms = self.random, self.rig.sequencer.dispatcher.exchange.ledger.firms
        barred = [name for name, firm in sorted(firms.items()) if firm.killed or firm.suspended or firm.purged]
        if barred:
            name = random.choice(barred)
            self._execute(random.choice([commands.Restore(name), commands.Restore(name), commands.Reenter(name)]))
        elif random.random() < 0.3:
            self._execute(commands.SetUnderlying("XYZ", 9998, 10_002, False, True))
        elif random.random() < 0.5:
            self._execute(commands.Kill(random.choice(market.TRADERS)))
        else:
            for client in self._one_of(market.TRADERS):
                self._send(client, "UDA", kill(client.name))

    def halt(self):
        self._execute(commands.Halt(self.random.choice(["XYZ", "NKL", market.CALL, market.FAR_CALL])))

    def open(self):
        self._execute(commands.Open(self.random.choice(["XYZ", "XYZ", "XYZ", "NKL", market.CALL])))

    def wait(self):
        self._pass(self.random.choice([20, 100, 200, 500]))

    def end_day(self):
        """By the API or by the clock. A scheduled venue is then taken on to its next opening."""
        if self.random.random() < 0.5:
            self._execute(commands.EndDay())
        else:
            self._pass_to_bell(early_ms=1000)
            for step in (self.cross, self.spread, self.order):
                step()
            self._pass_to_bell()
        exchange = self.rig.sequencer.dispatcher.exchange
        while exchange.settings.opening == "schedule" and exchange.day.phase != "open":
            for step in (self.order, self.quote, self.spread):
                step()
            self._pass_to_bell()

    def reset(self):
        self._everyone_logs_on()
        self._execute(commands.Reset())
        for client in self.clients.values():
            client.open.clear()

    def restart(self):
        clean, down_ms = self.random.random() < 0.3, self.random.choice([0, 0, 300, 5000])
        for client in self._connected():
            self._check_subscriptions(client)
        self._next_step()
        if self.restarts:
            self._go_down_and_up(clean)
        for client in self.clients.values():
            client.drop()
        if down_ms and self.restarts:
            self.rig.crash()
            self.rig.now_ns += down_ms * NS_PER_MS
            self.rig.start()
        elif down_ms:
            self._move_wall_clock(down_ms)
        for client in self.clients.values():
            if self.random.random() < 0.8:
                self._log_on(client)

    def _go_down_and_up(self, clean):
        rig = self.rig
        for client in self.clients.values():
            client.peer = None
        if rig.sequencer.dispatcher.members.named(market.CANCELS_ON_DISCONNECT).owner.live:
            rig.crash()  # this start cancels them, so it is the next that must change nothing
            rig.start()
        before = state_hash(rig.sequencer.dispatcher.exchange)
        (rig.stop if clean else rig.crash)()
        rig.start()
        self.transcript.recoveries.append((before, state_hash(rig.sequencer.dispatcher.exchange)))

    # How a step is taken

    def _next_step(self):
        """Give the step a millisecond in which no timer fires."""
        self._watch()
        while (due_ns := self.rig.sequencer.next_timer_ns()) is not None and due_ns <= self.rig.now_ns + NS_PER_MS:
            self._move_wall_clock(1)
        self.rig.now_ns += NS_PER_MS

    def _move_wall_clock(self, ms):
        self.rig.now_ns += ms * NS_PER_MS
        self.rig.pass_time(0)
        self._settle()

    def _market_ns(self):
        return self.rig.now_ns if self.clock == "wall" else self.rig.sequencer.dispatcher.exchange.ledger.now_ns

    def _pass(self, ms):
        if self.clock == "wall":
            self._move_wall_clock(ms)
        else:
            self._execute(commands.Advance(self._market_ns() + ms * NS_PER_MS))

    def _pass_to_bell(self, early_ms=0):
        self._pass(
            max(1, (self.rig.sequencer.dispatcher.exchange.day.due_ns - self._market_ns()) // NS_PER_MS - early_ms)
        )

    def _settle(self):
        self.rig.settle()
        while [client for client in self._connected() if client.read()]:
            self.rig.settle()
        self._watch()

    def _watch(self):
        """A start or a reset makes a new exchange. A run without restarts repeats one that has been watched."""
        exchange = self.rig.sequencer.dispatcher.exchange
        if self.tap is not None:
            self.transcript.watched += self.tap.collect()
        if self.restarts and (self.tap is None or self.tap.exchange is not exchange):
            self.tap = Tap(exchange)

    def _send(self, client, code, fields):
        self._next_step()
        client.send(code, fields)
        self._settle()

    def _execute(self, command):
        self._next_step()
        stamp = datetime.fromtimestamp(self.rig.now_ns // 10**9, UTC).strftime("%Y%m%d-%H:%M:%S")
        try:
            self.rig.sequencer.execute(command)
        except Refusal:
            return False
        finally:
            self._settle()
        self.transcript.commands.append((f"{stamp}.{self.rig.now_ns // NS_PER_MS % 1000:03d}", command))
        return True

    def _log_on(self, client):
        self._next_step()
        client.log_on(self.rig, name_next_expected=self.random.random() < 0.3)
        if client.name in market.TRADERS and not client.lost and self.random.random() < 0.1:
            client.send("q", f"11={self._new_id()}|530=2|311=NKL|")  # without waiting for the Logon's answer
        self._settle()

    def _everyone_logs_on(self):
        for client in self.clients.values():
            if client.peer is None:
                self._log_on(client)

    def _enter(self, make):
        for client in self._one_of(market.TRADERS):
            self._next_step()
            for _ in range(self.random.choice([1, 1, 1, 2, 4])):
                self._queue(client, make(client.name))
            self._settle()

    def _improve(self, client, cl_ord_id, agency, initiating):
        better = initiating._replace(limit=agency.limit - agency.side, more="")
        known = better._replace(limit=initiating.limit) if "9043" in initiating.more else better
        fields = f"11={self._new_id(known)}|41={cl_ord_id}|{tickets.order_fields(better)}"
        self._send(client, "AC" if agency.legs else "G", fields)

    def _answer(self, notice):
        self._enter(lambda name: tickets.response(self.random, name, notice))

    def _queue(self, client, ticket, lose=False):
        cl_ord_id = self._new_id(ticket)
        self.transcript.entered.append(cl_ord_id)
        client.send("AB" if ticket.legs else "D", f"11={cl_ord_id}|{tickets.order_fields(ticket)}", lose)

    def _quote_fields(self, quote_id, symbol):
        fields = f"55={symbol}|"
        for side, price_tag, size_tag in ((1, 132, 134), (-1, 133, 135)):
            cents = near(self.random, symbol, side, -4, self.random.choice([-1, -1, 1]))
            ticket = Ticket(symbol, side, self.random.choice([0, 7, 10, 25, 50]), cents, capacity=5, role="quote")
            self.transcript.tickets[quote_id, symbol, side] = ticket
            fields += f"{price_tag}={dollars(cents)}|{size_tag}={ticket.quantity}|"
        return fields

    def _check_subscriptions(self, client):
        """Ask for a snapshot of each, for the auditor to hold against the increments."""
        for request_id, fields in client.subscriptions.items():
            self._send(client, "V", f"262=CHECK-{request_id}|263=0|{fields}")

    def _new_id(self, ticket=None):
        self.last_id += 1
        if ticket is not None:
            self.transcript.tickets[f"N{self.last_id}"] = ticket
        return f"N{self.last_id}"

    def _connected(self):
        return [client for client in self.clients.values() if client.peer is not None]

    def _one_of(self, names):
        """A list of one connected client, or of none."""
        clients = [client for client in self._connected() if client.name in names]
        return [self.random.choice(clients)] if clients else []

    def _open_order(self):
        known = self.transcript.tickets
        orders = [
            (client, cl_ord_id, known[cl_ord_id])
            for client in self._connected()
            if client.name in market.TRADERS
            for cl_ord_id in client.open.values()
            if cl_ord_id in known and known[cl_ord_id].role != "initiating"  # whose ticket has its auto-match limit
        ]
        return [self.random.choice(orders)] if orders else []
