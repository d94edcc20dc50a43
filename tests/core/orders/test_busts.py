"""What a party to a trade is told when the operator busts or corrects it (Rule 1092)."""

import pytest

from fixpit_core.exchange.story import tell
from fixpit_core.state.events import Trade


@pytest.mark.parametrize(("quantity", "kind", "reported"), [(0, "busted", 10), (4, "corrected", 4)])
def test_a_bust_reports_what_was_undone_and_a_correction_what_stands(pit, quantity, kind, reported):
    pit.order("FIRM", "sell 10 @1.10")
    buyer = pit.order("CUST", "buy 10 @1.10")
    pit.run(pit.exchange.correct_trade, pit.seen(Trade)[0].id, quantity, None)
    report, chapter = buyer.reports[-1], tell(buyer.order)[-1]
    assert (report.kind, report.last_quantity) == (kind, reported)
    assert chapter.rule == "Rule 1092"
    assert kind in chapter.text.split()
