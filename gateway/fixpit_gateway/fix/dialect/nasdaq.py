"""Where the `nasdaq` dialect's table differs from the others': required tags, lengths and group order."""

from typing import Final

DONE_FOR_DAY: Final = "3"
GT_RENEWAL: Final = "1"

_SERIES: Final = (201, 202, 541)
REQUIRED: Final[dict[str, tuple[int, ...]]] = {
    "D": (60, 77, 204, *_SERIES),
    "G": (60, 77, 204, *_SERIES),
    "AB": (60, 204),
    "AC": (60, 204),
    "s": (60, *_SERIES),
    "As": (60,),
    "8": (20, 31, 32),
}
REQUIRED_OF_A_SIDE: Final[dict[str, tuple[int, ...]]] = {"s": (77, 204), "As": (204,)}
OPENERS: Final = (11, 654)  # of an order's sides and legs
NEVER_SENT: Final = (200, 205)
LONGEST: Final = {1: 10, 11: 30, 440: 4, 548: 20}
