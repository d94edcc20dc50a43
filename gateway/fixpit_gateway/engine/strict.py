"""What a `strict` session must get right when it names an order."""

from fixpit_core.model.refusal import Refusal
from fixpit_core.state.listings import Listings
from fixpit_core.state.order import Order
from fixpit_core.state.series_book import SeriesBook
from fixpit_gateway.fix.codec.message import Message
from fixpit_gateway.translate.codes import SIDES
from fixpit_gateway.translate.instruments import Name


def check_latest_id(order: Order, message: Message) -> None:
    if message.get(41) != order.cl_ord_id:
        raise Refusal("STALE_ID", f"OrigClOrdID(41) must be the order's latest ClOrdID, which is {order.cl_ord_id}")


def check_same_order(listings: Listings, order: Order, message: Message) -> None:
    """A cancel or a status request may leave out the side and the series, but not give another order's."""
    side, key, book = message.get(54), message.series_key(), order.book
    if side and SIDES.get(side) != order.written_side:
        raise Refusal("ORDER_MISMATCH", f"Side(54) is {side}, which is not the side of {order.cl_ord_id}")
    if not isinstance(book, SeriesBook):
        name, same = book.option_class.symbol, message.get(55) in ("", "[N/A]", book.option_class.symbol)
    else:
        name = book.symbol
        try:
            said = Name(key)
            root = book.option_class.symbol
            same = said.root in ("", root) if said.is_only_a_root else said.series(listings).symbol == name
        except Refusal as refusal:  # its own code would say that the order's series is unknown
            raise Refusal("ORDER_MISMATCH", f"{order.cl_ord_id} is in {name} ({refusal})") from None
    if not same:
        raise Refusal("ORDER_MISMATCH", f"the request names another instrument; {order.cl_ord_id} is in {name}")
