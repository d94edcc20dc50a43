"""FIX messages and orders' stories, in words. A client's text is escaped, so it cannot pass for a line of ours."""

from typing import Any

_ENVELOPE = {"8", "9", "10", "35", "49", "56", "52"}


def printable(text: str) -> str:
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


class Names:
    """Made from the answer of GET /api/dictionary."""

    def __init__(self, dictionary: dict[str, Any]) -> None:
        self._messages: dict[str, str] = dictionary["messages"]
        self._fields: dict[str, dict[str, Any]] = dictionary["fields"]

    def message(self, code: str) -> str:
        return self._messages.get(code) or f"MsgType {printable(code)}"

    def tag(self, tag: str) -> str:
        return str(self._fields[tag]["name"]) if tag in self._fields else ""

    def meaning(self, tag: str, value: str) -> str:
        if tag == "35":
            return self._messages.get(value, "")
        values = self._fields[tag]["values"] if tag in self._fields else {}
        meaning = values.get(value, "")
        if " " in value and any(each in values for each in value.split()):  # a list, such as ExecInst
            meaning = ", ".join(values.get(each, each) for each in value.split())
        return "" if meaning == value else str(meaning).lower().replace("_", " ")

    def line(self, session: str, direction: str, text: str) -> str:
        """One message on one line. The direction is the venue's: `in` is what the client sent."""
        pairs = [field.partition("=")[::2] for field in text.split("\x01") if field]
        words = [self._word(tag, value) for tag, value in pairs if tag not in _ENVELOPE]
        arrow = "->" if direction == "in" else "<-"
        return printable(f"{session} {arrow} {self.message(dict(reversed(pairs)).get('35', ''))}  {' '.join(words)}")

    def wire_line(self, item: dict[str, Any]) -> str:
        """From an item of GET /api/wire."""
        if item["direction"] == "event":
            return printable(f"{item['session']} -- {item['text']}")
        fault = "dropped" if item["direction"] == "dropped" else "garbled" if item["garbled"] else ""
        line = self.line(item["session"], item["direction"], item["text"])
        return f"(fault: {fault}) {line}" if fault else line

    def finding(self, finding: dict[str, Any]) -> str:
        """From an item of GET /api/findings."""
        lines = [f"{finding['session']} {finding['code']}: {finding['text']}"]
        if message := finding["message"]:
            direction = "in" if f"\x0149={finding['session']}\x01" in message else "out"
            lines.append(f"  {self.line(finding['session'], direction, message)}")
        return "\n".join(
            map(printable, [*lines, f"  Why it matters: {finding['why']}", f"  To do: {finding['remedy']}"])
        )

    def _word(self, tag: str, value: str) -> str:
        name, meaning = self.tag(tag), self.meaning(tag, value)
        return (f"{name}({tag})" if name else tag) + f"={value}" + (f"[{meaning}]" if meaning else "")


def describe_explanations(found: list[dict[str, Any]]) -> str:
    """From the items of GET /api/explanations."""
    rejected = "Order {id} ({session}, {cl_ord_id}) was rejected: {text}"
    return "\n\n".join(
        describe_order(each["order"]) if each["order"] else printable(rejected.format_map(each["rejection"]))
        for each in found
    )


def describe_order(order: dict[str, Any]) -> str:
    """From the answer of GET /api/orders/{order}."""
    price = f"at {order['price']}" if order["price"] else "at the market"
    terms = [order["capacity"], order["time_in_force"], order["routing"]] + ["all-or-none"] * order["all_or_none"]
    average = f" at an average of {order['average_price']}" if order["filled"] else ""
    lines = [
        f"Order {order['id']} ({order['session']}, {order['cl_ord_id']}): "
        f"{order['side']} {order['quantity']} {order['symbol']} {price}; {', '.join(terms)}",
        f"Now {order['status']}: {order['filled']} filled{average}, {order['leaves']} open",
    ]
    shown: list[dict[str, Any]] = []
    day = ""
    for entry in order["history"]:
        if day and not entry["time"].startswith(day):
            lines.append(f"On {entry['time'][:10]}:")
        day = entry["time"][:10]
        clock = entry["time"][11:].rstrip("Z")
        clock = (clock if "." in clock else clock + ".000")[:12]
        lines.append(f"{clock}  {entry['text']}" + (f"  [{entry['rule']}]" if entry["rule"] else ""))
        if entry["allocation"] and entry["allocation"] != shown:  # one allocation serves several executions
            shown = entry["allocation"]
            lines += [_step(step, order["id"]) for step in shown]
    return "\n".join(map(printable, lines))


def _step(step: dict[str, Any], order_id: int) -> str:
    who = "this order" if step["order_id"] == order_id else f"{step['firm']}'s order {step['order_id']}"
    return f"{step['contracts']:>20} to {who}: {step['text']}  [{step['rule']}]"
