"""Counting by name, once for each message."""


class _Count:
    def __init__(self) -> None:
        self.value = 1


class Tally:
    """Compiled, this is several times quicker than a dict of numbers, each of which would be a new object."""

    def __init__(self) -> None:
        self._counts: dict[str, _Count] = {}

    def add(self, name: str) -> None:
        try:
            self._counts[name].value += 1
        except KeyError:
            self._counts[name] = _Count()

    def totals(self) -> dict[str, int]:
        return {name: count.value for name, count in self._counts.items()}
