"""Keeping the garbage collector's pauses short, however many orders rest.

Whatever survives a collection is frozen, so no collection looks at more than what is new. Orders need no collector:
they are freed by their reference counts.
"""

import asyncio
import gc
from typing import Any

_NEW_OBJECTS_A_COLLECTION = 20_000
_WORK_A_COLLECTION = 500
_COLLECTIONS_WORTH_A_SWEEP = 50


class Collector:
    def __init__(self) -> None:
        self._collections = 0
        self.cycles_made = False  # set by asyncio's and aiohttp's work; trading makes none
        self._work = 0

    def start(self) -> None:
        gc.freeze()
        gc.set_threshold(_NEW_OBJECTS_A_COLLECTION)
        gc.callbacks.append(self._freeze_survivors)
        gc.enable()

    def keep_up(self, work: int) -> None:
        """Python's own trigger counts growth, so in a steady flow it lets the whole book become new before it acts."""
        if not 0 <= work - self._work < _WORK_A_COLLECTION:
            self._work = work
            if self.cycles_made:
                self.cycles_made = False
                asyncio.get_running_loop().call_soon(gc.collect, 0)  # once the replies have gone
            else:
                self._freeze()

    def sweep(self) -> None:
        """A reset leaves a whole exchange behind, in cycles, some of it frozen."""
        if self._collections >= _COLLECTIONS_WORTH_A_SWEEP:
            gc.unfreeze()
            gc.collect()
            self._collections = 0

    def _freeze_survivors(self, phase: str, _: dict[str, Any]) -> None:
        if phase == "stop":
            self._freeze()

    def _freeze(self) -> None:
        gc.freeze()
        self._collections += 1
