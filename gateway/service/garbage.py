"""Keeping the garbage collector's pauses short, however many orders rest.

Whatever survives a collection is frozen, so no collection looks at more than what is new. Orders need no collector:
they are freed by their reference counts.
"""

import gc
from typing import Any

_NEW_OBJECTS_A_COLLECTION = 20_000
_COLLECTIONS_WORTH_A_SWEEP = 3


class Collector:
    def __init__(self) -> None:
        self._collections = 0

    def start(self) -> None:
        gc.freeze()
        gc.set_threshold(_NEW_OBJECTS_A_COLLECTION)
        gc.callbacks.append(self._freeze_survivors)
        gc.enable()

    def sweep(self) -> None:
        """A reset leaves a whole exchange behind, in cycles, some of it frozen."""
        if self._collections >= _COLLECTIONS_WORTH_A_SWEEP:
            gc.unfreeze()
            gc.collect()
            self._collections = 0

    def _freeze_survivors(self, phase: str, _: dict[str, Any]) -> None:
        if phase == "stop":
            gc.freeze()
            self._collections += 1
