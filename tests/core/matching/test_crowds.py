"""A large group is allocated from an index. It must give what a walk over every order gives."""

from random import Random

import pytest

from fixpit_core.exchange.story import tell
from support.pit import filled


def by_the_book(sizes, quantity):
    """Rule 1089(a)(1)(G)."""
    shares = [size * min(quantity, sum(sizes)) // sum(sizes) for size in sizes]
    for index, size in enumerate(sizes):
        shares[index] += sum(shares) < quantity and shares[index] < size
    return shares


@pytest.mark.parametrize("seed", range(4))
def test_a_crowd_shares_as_the_rule_says_while_it_changes(pit, seed):
    chance, crowd = Random(seed), []
    for _ in range(60):
        while len(crowd) < 45:
            crowd.append(pit.order("BD", f"buy {chance.choice([1, 2, 5, 40, 900])} @1.00"))
        pit.cancel(crowd.pop(chance.randrange(45)))
        sizes, quantity = [each.order.available for each in crowd], chance.randint(1, 30)
        pit.order("CUST", f"sell {quantity} @1.00")
        assert [size - each.order.available for size, each in zip(sizes, crowd, strict=True)] == by_the_book(
            sizes, quantity
        )
        crowd = [each for each in crowd if each.order.available]


def test_entitlements_and_odd_lots_find_their_orders_in_a_crowd_of_market_makers(pit):
    crowd = [pit.order(f"MM{1 + number % 2}", "buy 1 @1.00") for number in range(50)]
    quote = pit.quote("SPEC", "1.00x6 -")
    pit.order("CUST", "sell 10 @1.00")
    assert (quote.filled, filled(*crowd)) == (6, [1] * 4 + [0] * 46)


def test_a_story_counts_the_crowd_that_got_nothing_and_gives_a_long_allocation_once(pit):
    for _ in range(40):
        pit.order("BD", "buy 10 @1.00")
    small, large = (tell(pit.order("CUST", f"sell {size} @1.00").order) for size in (1, 80))
    assert [line.text for line in small[-1].allocation] == [
        "40 more orders here have shares that round down to nothing",
        "residue, one each in time order",
    ]
    assert [bool(chapter.allocation) for chapter in large[1:]] == [True] + [False] * 39


def test_an_all_or_none_order_of_the_very_size_is_found_behind_many_that_are_too_large(pit):
    for number in range(40):
        pit.order("CUST", f"buy {500 + number} @2.{10 + number} AON")
    match = pit.order("CUST", "buy 9 @2.01 AON")
    assert filled(pit.order("CUST2", "sell 9 @2.00 AON"), match) == [9, 9]


def test_a_small_one_is_found_there_by_an_ordinary_order(pit):
    for number in range(40):
        pit.order("CUST", f"buy {500 + number} @2.{10 + number} AON")
    small = pit.order("CUST", "buy 9 @2.01 AON")
    assert filled(pit.order("BD", "sell 20 @2.00 IOC"), small) == [9, 9]
