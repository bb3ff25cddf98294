"""Learning curves and fold scores, sent to MLflow while the run goes on."""

import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from queue import SimpleQueue
from typing import Self

from pdeeg.evaluate.observer import Observer
from pdeeg.tracking import records
from pdeeg.tracking.records import Point
from pdeeg.tracking.store import STORE_ERRORS

_SECONDS_BETWEEN_BATCHES = 2


class LiveMetrics(Observer):
    """Inside its ``with`` block, a thread passes new points to ``send``, so that training never waits for the store.

    Points that the store does not take are dropped here. They are logged with the run's result.
    """

    def __init__(self, send: Callable[[list[Point]], None]) -> None:
        self._send = send
        self._waiting: SimpleQueue[Point] = SimpleQueue()
        self._ended = threading.Event()
        self._thread = threading.Thread(target=self._keep_sending, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._thread.join()

    def epoch_done(self, fold: int, row: Mapping[str, float]) -> None:
        for point in records.epoch_points(fold, row):
            self._waiting.put(point)

    def fold_done(self, fold: int, row: Mapping[str, float]) -> None:
        for point in records.fold_points(fold, row):
            self._waiting.put(point)

    def _keep_sending(self) -> None:
        ended = False
        while not ended:
            ended = self._ended.wait(_SECONDS_BETWEEN_BATCHES)
            if points := [self._waiting.get() for _ in range(self._waiting.qsize())]:
                with suppress(*STORE_ERRORS):
                    self._send(points)
