"""How an auction is called off, and how long it is remembered."""

from fixpit_core.crosses import auction as auctions
from fixpit_core.state.ledger import HISTORY_KEPT
from support.pit import states


def test_an_operator_who_cancels_one_side_of_a_solicitation_calls_it_all_off(pit):
    agency, solicited = pit.cross("solicitation", "1.10", "CUST buy 500", "BD sell 500")
    response = pit.order("MM1", "sell 500 @1.08", auction_id=pit.auction_id())
    pit.run(pit.exchange.operator_cancel, [solicited.order])
    assert states(agency, solicited, response) == ["cancelled"] * 3
    assert (agency.code, pit.book().auction) == ("OPERATOR_CANCEL", None)


def test_the_latest_auctions_are_kept(pit):
    ledger, ids = pit.exchange.ledger, []
    for _ in range(HISTORY_KEPT + 1):
        auction = auctions.start(ledger, "SOLICITATION", pit.book(), pit.side("buy"), 500, pit.cents("1.10"), 500)
        auctions.end(ledger, auction, "cancelled")
        ids.append(auction.id)
    assert list(ledger.auctions) == ids[1:]
