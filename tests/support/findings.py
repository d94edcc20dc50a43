"""What an audit comes to."""


class AuditError(AssertionError):
    """`check` names the promise that was broken."""

    def __init__(self, check, text):
        super().__init__(f"{check}: {text}")
        self.check = check


def require(holds, check, text, *evidence):
    if not holds:
        raise AuditError(check, "\n    ".join([text, *map(str, evidence)]))
