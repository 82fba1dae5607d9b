"""Real times for what a board kept during one power-up."""

from contextlib import suppress
from datetime import datetime, timedelta, timezone


class Timestamps:
    """Each time that a host spoke, the board noted when its sample 0 had been.

    A sample takes the last note before it, which corrects the board's drift; or failing that the first one after.
    """

    def __init__(self) -> None:
        self._zeros: list[tuple[float, datetime]] = []

    def add(self, at_s: float, zero_ms: int, zone_minutes: int) -> None:
        with suppress(ValueError, OverflowError, OSError):  # Noise on the wire can make any number.
            self._zeros.append(
                (at_s, datetime.fromtimestamp(zero_ms / 1000, timezone(timedelta(minutes=zone_minutes))))
            )

    def span(self, start_s: float, end_s: float) -> tuple[datetime, datetime] | tuple[None, None]:
        if not self._zeros:
            return None, None
        zero = next((zero for at_s, zero in reversed(self._zeros) if at_s <= start_s), self._zeros[0][1])
        return zero + timedelta(seconds=start_s), zero + timedelta(seconds=end_s)
