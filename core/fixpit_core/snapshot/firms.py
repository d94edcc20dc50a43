"""The risk protections' state, to records and back."""

from fixpit_core.model.risk import FirmSettings
from fixpit_core.risk.quote_risk import WIDTH
from fixpit_core.snapshot.records import FirmRecord
from fixpit_core.state.firm import Firm, Window
from fixpit_core.state.ledger import Ledger


def save_firms(ledger: Ledger) -> list[FirmRecord]:
    configured = {each.name: each for each in ledger.settings.firms}
    return [
        FirmRecord(
            name,
            None if firm.settings == configured.get(name, FirmSettings(name)) else firm.settings,
            firm.killed,
            firm.suspended,
            firm.purged,
            firm.purges,
            {root: list(window.slots) for root, window in firm.quoting.items()},
            list(firm.ordering.slots),
        )
        for name, firm in sorted(ledger.firms.items())
    ]


def restore_firms(ledger: Ledger, records: list[FirmRecord]) -> None:
    """A bar outlasts the limit that caused it."""
    for record in records:
        firm = ledger.firms.setdefault(record.name, Firm(FirmSettings(record.name)))
        firm.settings = record.changed or firm.settings
        firm.killed, firm.suspended, firm.purged = record.killed, record.suspended, dict(record.purged)
        firm.purges, firm.ordering = record.purges, Window(2, record.ordering)
        firm.quoting = {root: Window(WIDTH, slots) for root, slots in record.quoting.items()}
