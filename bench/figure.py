"""One measured figure, and its target."""

from typing import NamedTuple


class Figure(NamedTuple):
    name: str
    value: float
    unit: str
    at_least: float | None = None
    at_most: float | None = None

    @property
    def met(self) -> bool:
        return (self.at_least is None or self.value >= self.at_least) and (
            self.at_most is None or self.value <= self.at_most
        )

    def row(self) -> str:
        """As a line of a Markdown table."""
        bound, word = (self.at_most, "at most") if self.at_least is None else (self.at_least, "at least")
        target = "" if bound is None else f"{word} {bound:,g}{self.unit}{'' if self.met else ': **missed**'}"
        decimals = 0 if self.value >= 100 else 1 if self.value >= 10 else 2
        return f"| {self.name} | {self.value:,.{decimals}f}{self.unit} | {target} |"
