"""What a worn board keeps in flash: the activity log, and perhaps raw samples. A failure there never stops it."""

from time import ticks_diff, ticks_ms

from ..inference.activities import ActivityRecogniser
from ..sampling.sampler import Sampler
from ..serial.console import Console


class Storage:
    """Each store has `add(window)`, `flush()`, `date(zero_ms, zone)`, `close()`, and the `FAILURE` to report."""

    def __init__(self, settings: dict, recogniser: ActivityRecogniser, sampler: Sampler, console: Console) -> None:
        self._sampler, self._console, self._shared = sampler, console, settings.get("shared_drive")
        self.clock: tuple[int, int, int] | None = None  # the host's time and zone, and our ticks then, until used
        self.stores = []  # the log first
        if settings.get("log"):
            from .activity_log import ActivityLog

            self.stores.append(ActivityLog(settings["folder"], recogniser.names, recogniser.results, recogniser.counts))
        if settings.get("tape"):
            from .raw_log import RawLog

            self.stores.append(RawLog(settings["folder"], settings["tape"], recogniser.hop, sampler))

    def keep(self, window: "int | None") -> None:
        """After every hop, with the window that it completed."""
        if self.clock:
            self.date()
        for store in self.stores:
            if store.add(window):
                self.flush(store)

    def flush(self, store) -> None:  # noqa: ANN001
        if self._shared and self._console.attached:
            return  # a board whose flash is also a USB drive must leave it alone while a computer has it
        try:
            store.flush()
        except OSError as error:
            cause = "the flash is full" if error.errno == 28 else "error %s" % error.errno
            self._console.send("error", code=store.FAILURE[0], message=store.FAILURE[1] + cause)

    def date(self) -> None:
        """Ties the samples to the host's clock, once there are some."""
        age_ms = self._sampler.age_ms()
        if self.clock and age_ms is not None:
            (unix_ms, zone, ticks), self.clock = self.clock, None
            for store in self.stores:
                store.date(unix_ms + ticks_diff(ticks_ms(), ticks) - age_ms, zone)

    def close(self) -> None:
        while self.stores:
            try:
                self.stores.pop().close()
            except OSError:
                pass  # already reported
