"""GET /api/messages, which the console's FIX log reads. No browser is needed."""

from fixpit_client.api import Api

CALL = "XYZ301220C00100000"


def page(venue, **query):
    return venue.api.request("GET", "/api/messages", **query)


def test_latest_gives_each_message_once(venue):
    client = venue.client()
    start = page(venue, limit=1)["latest"]
    assert page(venue, since=start) == {"items": [], "next": None, "latest": start}

    client.buy(1, CALL, "1.00", cl_ord_id="first")
    news = page(venue, since=start, heartbeats=False)
    assert [(each["direction"], "\x0111=first\x01" in each["text"]) for each in news["items"]] == [
        ("out", True),
        ("in", True),
    ]
    venue.api.enter_order("A", "buy", 1, CALL, "1.00")
    later = page(venue, since=news["latest"], heartbeats=False)
    assert (later["items"], later["next"]) == ([], None)
    assert later["latest"] > news["latest"]


def test_pages_of_any_size_join_up(venue):
    start, client = page(venue, limit=1)["latest"], venue.client()
    for _ in range(3):
        client.sell(1, CALL, "1.00")
    client.buy(3, CALL, "1.00")
    whole = page(venue, since=start)["items"]
    assert len(whole) > 14
    for limit in (1, 3, len(whole)):
        pages = [page(venue, since=start, limit=limit)]
        while pages[-1]["next"] is not None:
            pages.append(page(venue, since=start, limit=limit, after=pages[-1]["next"]))
        assert [item for each in pages for item in each["items"]] == whole


def test_a_long_search_is_split_into_calls(venue):
    start, client = page(venue, limit=1)["latest"], venue.client()
    client.buy(1, CALL, "1.00", cl_ord_id="early")
    for _ in range(210):
        client.sync()
    first = page(venue, since=start, contains="|11=early|")
    assert first["items"] == []
    assert len(page(venue, since=start, contains="|11=early|", after=first["next"])["items"]) == 2


def test_text_is_found_as_it_was_sent(venue):
    start, client = page(venue, limit=1)["latest"], venue.client()
    texts = ["zloty?", "zloty€".encode().decode("latin-1"), "café", "a|b"]
    for text in texts:
        client.buy(1, CALL, "1.00", fields={58: text})
    for needle, text in zip(["zloty?", "zloty€", "café", "a|b"], texts, strict=True):
        [found] = page(venue, since=start, contains=needle)["items"]
        assert f"\x0158={text}\x01" in found["text"]


def test_work_without_fix_messages_does_not_bury_them(venue):
    venue.client().buy(1, CALL, "1.00", cl_ord_id="buried")
    caller = Api(venue.api.url)  # unlike venue.api, it makes no client send a TestRequest
    for size in range(1, 211):
        caller.set_away_quote("C", CALL, "0.50", size)
    caller.close()
    assert len(page(venue, contains="|11=buried|", limit=2)["items"]) == 2
