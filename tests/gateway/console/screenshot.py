"""Make docs/console.png: `python tests/gateway/console/screenshot.py [FILE [WIDTH HEIGHT]]`.

The venue is the demo with a manual clock, so that the timers stand still, and with busier bots.
"""

import shutil
import sys
from decimal import Decimal
from pathlib import Path

from playwright.sync_api import sync_playwright

from fixpit_client import Venue

ROOT = Path(__file__).parents[3]
MANUAL = '[venue]\nclock = "manual"\nstart_time = 2030-06-03T14:00:00Z'
PENNY = Decimal("0.01")


def play(venue):
    """Return an order that was shared among several kinds of interest."""
    api = venue.api
    for _ in range(8):
        venue.advance(60_000)
    call, put, wing = venue.series("XYZ", "C", 100), venue.series("XYZ", "P", 100), venue.series("XYZ", "C", 105)
    client, other = venue.client("CLIENT1"), venue.client("CLIENT2", version="FIX.4.2")
    client.buy(10, [(call, "buy", 1), (wing, "sell", 1)], "0.50")
    venue.advance(3000)

    best = api.get_series(put)["nbbo"]
    other.solicit("buy", 500, put, Decimal(best["bid"]) + PENNY)

    away = api.get_series(wing)["nbbo"]
    api.set_away_quote("C", wing, away["bid"], 20, Decimal(away["ask"]) - PENNY, 25)
    client.buy(25, wing, away["ask"], routing="FIND")
    venue.advance(120)

    bid = Decimal(api.get_series(call)["nbbo"]["bid"])
    ask = bid + 2 * PENNY
    other.sell(22, call, ask)
    for firm, size in (("SPEC", 40), ("MM1", 60), ("MM2", 50)):
        venue.client(firm).quote(call, bid - PENNY, size, ask, size)
    other.buy(200, call, bid - PENNY, all_or_none=True)
    return client.buy(100, call, ask, capacity="firm")


def main(target=ROOT / "docs" / "console.png", width=1400, height=780):
    config = (ROOT / "config" / "demo.toml").read_text("utf-8")
    config = config.replace("[venue]", MANUAL, 1).replace("[bots]", "[bots]\norders_per_minute = 400", 1)
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))))
    with Venue.start(config) as venue, sync_playwright() as playwright:
        order = play(venue)
        page = playwright.chromium.launch(executable_path=chromium, args=["--disable-lcd-text"]).new_page()
        page.set_viewport_size({"width": int(width), "height": int(height)})
        page.goto(venue.api.url)
        page.get_by_role("button", name=f"Explain order {order.id}").click()
        page.wait_for_selector(".bar")
        page.wait_for_selector("#log summary")
        page.screenshot(path=target, full_page=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
