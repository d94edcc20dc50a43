"""How the exchange says no."""


class Refusal(Exception):  # noqa: N818 - the rule book's word
    """A command that breaks a rule. It is raised before anything has changed."""

    def __init__(self, code: str, advice: str) -> None:
        super().__init__(f"{code}: {advice}")
        self.code = code
        self.advice = advice
