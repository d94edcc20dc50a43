"""Tags and groups that the dialect does not need: ignored, unless the session is strict."""

import pytest

from support.counter import SIDES, SPREAD, body, code, column, cross, order, quote, spread

PARTIES = "453=2|448=DESK|447=D|452=1|802=1|523=SUB|803=1|448=BANK|447=D|452=4|"
ALLOCS = "78=2|79=MM1|80=4|79=MM2|80=6|"
EXTRAS = ["5001=x|", "15=USD|100=X|", "386=2|336=A|336=B|", PARTIES, ALLOCS]
MESSAGES = {
    "D": order("A", more="{}204=8|"),
    "AB": spread("A", more="{}"),
    "s": cross("Q", sides=SIDES.replace("38=", "{0}38=")),
    "As": cross("S", "0.50", sides=SIDES.replace("38=", "{0}38=") + SPREAD, series=""),
    "S": quote("A", more="301=2|{}"),
}


@pytest.mark.parametrize("kind", MESSAGES)
def test_extras_make_no_difference(open_counter, kind):
    plain = [body(reply) for reply in open_counter().user.send(kind, MESSAGES[kind].format(""))]
    assert plain
    assert not any("58=" in reply and not reply.startswith("35=R") for reply in plain)
    padded = open_counter().user.send(kind, MESSAGES[kind].format("".join(EXTRAS)))
    assert [body(reply) for reply in padded] == plain


@pytest.mark.parametrize("kind", MESSAGES)
def test_a_strict_session_is_told_of_the_first_extra(open_counter, kind):
    user = open_counter(session="strict = true").user
    for extra in EXTRAS:
        (reject,) = user.send(kind, MESSAGES[kind].format(extra))
        assert (reject.type, reject[371], code(reject)) == ("3", extra.partition("=")[0], "TAG_NOT_ALLOWED")
    assert user.send(kind, MESSAGES[kind].format(""))[0].type in "8b"


@pytest.mark.parametrize(("more", "share"), [("", 5), (ALLOCS, 5), ("79=MM1|", 8), (f"{ALLOCS}77=O|79=MM1|", 8)])
def test_only_a_79_outside_no_allocs_directs_an_order(counter, more, share):
    counter["MM1"].send("S", quote("Q", size=50))
    counter["MM2"].send("S", quote("Q", size=150))
    counter.user.send("D", order("A", 2, 20, more=more))
    assert column(counter["MM1"].read(), 32) == [str(share)]


@pytest.mark.parametrize(
    "sides",
    [
        "552=2|11=AGENCY|54=1|38=1000|11=CONTRA|38=1000|54=2|",
        "552=2|54=1|38=1000|11=AGENCY|11=CONTRA|54=2|38=1000|",
        "38=1000|552=2|54=1|11=AGENCY|54=2|11=CONTRA|",
        "38=5|552=2|54=1|11=AGENCY|38=1000|54=2|11=CONTRA|38=1000|",
    ],
)
def test_a_side_opens_with_54_or_11_and_may_share_a_quantity(counter, sides):
    reports = counter.user.send("s", cross("Q", sides=sides, series="") + "55=XYZ301220C00100000|")
    assert column(reports[2:], 11, 54, 32) == ["AGENCY 1 1000", "CONTRA 2 1000"]
