"""The names that a scenario has introduced so far, so that a wrong one is found before anything is played."""

from dataclasses import dataclass, field

from fixpit_client.scenario.words import MistakeError, Words

USUAL_SERIES = ""  # the name of the series that a scenario trades if it declares none


@dataclass
class Scope:
    sessions: dict[str, dict[str, str]] = field(default_factory=dict)  # each with its client's options
    owners: dict[str, str] = field(default_factory=dict)  # the session of each label
    quotes: set[str] = field(default_factory=set)  # the labels that name a quote
    series: list[str] = field(default_factory=list)
    spreads: list[str] = field(default_factory=list)
    current: str = USUAL_SERIES
    config: str = ""
    settings: dict[str, str] = field(default_factory=dict)

    def name_order(self, label: str, who: str, is_quote: bool = False) -> None:
        self.owners[label] = who
        (self.quotes.add if is_quote else self.quotes.discard)(label)

    def label(self, words: Words) -> str:
        return _known(words.take("the name of an order"), "order", list(self.owners))

    def named_instrument(self, words: Words) -> str:
        return _known(words.take("the name of a series or spread"), "series or spread", self.series + self.spreads)

    def instrument(self, words: Words) -> str:
        """Reads an optional `in NAME`."""
        return self.named_instrument(words) if words.skip("in") else self.current

    def one_series(self, words: Words) -> str:
        name = self.instrument(words)
        if name in self.spreads:
            raise MistakeError(f"{name} is a spread, but this line is about one series; add 'in' and its name")
        return name


def _known(name: str, kind: str, names: list[str]) -> str:
    if name not in names:
        raise MistakeError(
            f"no {kind} is named '{name[:60]}' above this line; the names are: {', '.join(names) or 'none'}"
        )
    return name
