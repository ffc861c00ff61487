"""Time stamps (SUBSET-026 3.16.3.2 and 3.16.3.3). Both ends stamp their messages by the train's clock."""

from rca_etcs_radio.variables import T_TRAIN_MS

_PERIOD = 2**32 - 1
"""T_TRAIN wraps round before its value for unknown."""


class Stamps:
    """One end's stamps in one session. Times are the train's, in ms, and do not wrap round."""

    def __init__(self) -> None:
        self._sent: int | None = None
        self._received: int | None = None

    def next(self, time_ms: int) -> int:
        """No two messages have the same stamp."""
        count = time_ms // T_TRAIN_MS
        self._sent = count if self._sent is None else max(count, self._sent + 1)
        return self._sent % _PERIOD

    def accept(self, stamp: int) -> int | None:
        """The time of a stamp; None if it is unknown, or no later than the last, so that its message is ignored."""
        if stamp == _PERIOD:
            return None
        if self._received is None:
            self._received = stamp
        elif 0 < (step := (stamp - self._received) % _PERIOD) <= _PERIOD // 2:
            self._received += step
        else:
            return None
        return self._received * T_TRAIN_MS
