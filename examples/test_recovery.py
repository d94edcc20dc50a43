"""A client gets back what it missed, by the ordinary FIX resend."""


def test_a_fill_while_disconnected_arrives_after_the_next_logon(venue):
    call, client = venue.series(), venue.client("CLIENT1")
    order = client.buy(10, call, "1.10")

    venue.api.disconnect_session("CLIENT1")
    venue.api.enter_order("OTHER", "sell", 10, call, "1.10")
    assert order.status == "new"

    client.logon()
    assert order.status == "filled"
    assert order.reports[-1][43] == "Y"  # PossDupFlag


def test_a_dropped_report_is_asked_for_again(venue):
    client = venue.client("CLIENT1")
    venue.api.set_faults("CLIENT1", drop=1)

    order = client.buy(10, venue.series(), "1.10")
    assert [report[43] for report in order.reports] == ["Y"]


def test_orders_survive_a_crash_of_the_venue(venue):
    call, client = venue.series(), venue.client("CLIENT1")
    order = client.buy(10, call, "1.10")

    venue.restart(kill=True)
    client.logon()
    venue.api.enter_order("OTHER", "sell", 10, call, "1.10")
    assert order.status == "filled"
