"""The dialect's names, for the subcommands that print messages."""

from fixpit_client.describe import Names
from gateway.fix.dialect import MESSAGES
from gateway.fix.fields import FIELDS

NAMES = Names(
    {
        "messages": {code: message.name for code, message in MESSAGES.items()},
        "fields": {str(tag): {"name": field.name, "values": field.values} for tag, field in FIELDS.items()},
    }
)
