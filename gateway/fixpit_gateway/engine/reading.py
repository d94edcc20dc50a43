"""What the metrics read of a running venue."""

from fixpit_gateway.chains.quotes import TREATMENTS
from fixpit_gateway.engine.members import Member
from fixpit_gateway.engine.sequencer import Sequencer
from fixpit_gateway.telemetry.metrics import Reading, ReplayReading, SessionReading


def take_reading(sequencer: Sequencer) -> Reading:
    dispatcher, store = sequencer.dispatcher, sequencer.store
    setup, position = dispatcher.setup.replay, dispatcher.replayed
    treated = {name: position.treated.get(name, 0) for name in TREATMENTS}
    return Reading(
        counters=dispatcher.counters,
        sent=dispatcher.context.sent.totals(),
        findings=dispatcher.context.findings,
        sessions=[_session(member) for member in dispatcher.members.by_name.values()],
        away_markets=list(dispatcher.exchange.markets.markets),
        resting_orders=sum(len(owner.live) for owner in dispatcher.exchange.order_index.owners.values()),
        firms_killed=sum(bool(firm.killed) for firm in dispatcher.exchange.ledger.firms.values()),
        journal_bytes=store.files.end,
        snapshots=store.snapshots_written,
        storage_failed=bool(sequencer.failure),
        replay=ReplayReading(0 if setup is None else setup.rows, position.rows, position.time_ns, treated),
    )


def _session(member: Member) -> SessionReading:
    responder = member.responder
    backlog = 0 if responder is None else responder.send_queue.backlog_bytes()
    return SessionReading(member.name, member.configured, responder is not None, backlog)
