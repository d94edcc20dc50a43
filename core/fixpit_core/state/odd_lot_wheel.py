"""The trading day's order of assignment for odd lots (Rule 1089(a)(1)(F))."""

from __future__ import annotations

from hashlib import sha256


class OddLotWheel:
    __slots__ = ("firms", "position")

    def __init__(self, firms: list[str], position: int = 0) -> None:
        self.firms = firms
        self.position = position

    @staticmethod
    def drawn(firms: frozenset[str], pinned: tuple[str, ...], draw: str) -> OddLotWheel:
        """Pinned firms first, then the rest shuffled. A hash, unlike `random.shuffle`, is the same in every Python."""
        rest = sorted(firms.difference(pinned), key=lambda firm: sha256(f"{draw} {firm}".encode()).digest())
        return OddLotWheel([*pinned, *rest])

    def turn(self, waiting: set[str]) -> str:
        """The next firm that is among `waiting`, or "" if none is. The wheel then rests just after it."""
        count = len(self.firms)
        for step in range(count):
            index = (self.position + step) % count
            if self.firms[index] in waiting:
                self.position = (index + 1) % count
                return self.firms[index]
        return ""
