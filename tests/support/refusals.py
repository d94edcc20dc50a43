"""Asking why the core refuses a command."""

import pytest

from fixpit_core.model.refusal import Refusal


def refusal(command, *arguments, **options):
    """The code that a command is refused with. The test fails if it is not refused."""
    with pytest.raises(Refusal) as caught:
        command(*arguments, **options)
    return caught.value.code
