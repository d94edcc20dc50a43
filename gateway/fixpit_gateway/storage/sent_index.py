"""Finding a session's messages in the journal without keeping an entry for each.

Every batch that sends a session anything points back to the one before, so a mark now and then is enough.
"""

from typing import Final

from fixpit_gateway.storage.records import SessionEntry

_BATCHES_A_MARK: Final = 128


class SentIndex:
    def __init__(self) -> None:
        self.marks: list[tuple[int, int]] = []  # (the last number in a batch, the batch's position)
        self.latest_number = 0
        self.latest_position = -1
        self.unmarked = 0

    def add(self, entry: SessionEntry, position: int) -> None:
        if entry.renumbered:
            self.marks, self.latest_number, self.latest_position, self.unmarked = [], 0, -1, 0
        if entry.count:
            self.latest_number, self.latest_position = entry.next_out - 1, position
            self.unmarked += 1
            if self.unmarked == _BATCHES_A_MARK:
                self.marks.append((self.latest_number, position))
                self.unmarked = 0

    def forget_before(self, position: int) -> None:
        self.marks = [mark for mark in self.marks if mark[1] >= position]
