"""Refusing, by name, a standard field or value that asks for what the venue lacks."""

from fixpit_core.model.refusal import Refusal
from fixpit_gateway.fix.codec.message import Fields
from fixpit_gateway.fix.codec.wire import quoted
from fixpit_gateway.fix.dialect.fields import FIELDS


def check_supported(fields: Fields) -> None:
    """The fields and all their groups. The entries of a MassQuote are left to stand or fall by themselves."""
    for position, limit in fields.scope.limits:
        value = fields.values[position]
        if limit.refuses(value):
            raise Refusal("UNSUPPORTED_FIELD", f"{limit.label} is {quoted(value)}, but {limit.reason}")
    for tag, position in fields.scope.positions.items():
        field, value = FIELDS[tag], fields.values[position]
        if field.lacking and value not in field.valid and not field.accepts(value):
            raise Refusal("UNSUPPORTED_VALUE", f"{field.label} is {quoted(value)}; here it must be {field.expected}")
    for count_tag in fields.scope.groups:
        if count_tag != 296 and 302 not in fields.scope.positions:
            for entry in fields.entries(count_tag):
                check_supported(entry)
