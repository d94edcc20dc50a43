"""Changing an ExecutionReport that has been written, for the few sessions that are sent it in another shape."""


def fields_of(body: str) -> dict[str, str]:
    """By tag, in order. A report has no repeating group."""
    return {tag: value for tag, _, value in (field.partition("=") for field in body[:-1].split("\x01"))}


def as_pending(body: str, state: str) -> str:
    """A pending state outranks every other status. FIX.4.2's status report has it as its ExecType too."""
    fields = fields_of(body)
    return body_of(fields | dict.fromkeys(["39", "150"] if fields.get("20") == "3" else ["39"], state))


def body_of(fields: dict[str, str]) -> str:
    return "".join([f"{tag}={value}\x01" for tag, value in fields.items()])
