"""A fake `select` module, which polls the board's serial line by the fake clock."""

import sys

from .unix_time import Time

POLLIN, POLLOUT, POLLERR, POLLHUP = 1, 4, 8, 16
_FOR_EVER_MS = 1000  # A poll with no timeout waits in slices of this length.


class Poll:
    """Like the real one, `ipoll` gives a stream and its events for each that is ready, and allocates nothing."""

    def __init__(self, time: Time) -> None:
        self._time = time
        self._masks = {}
        self._readable = self._writable = self._both = ()

    def register(self, stream: object, mask: int = POLLIN | POLLOUT) -> None:
        if not (_is_stream(stream, sys.stdin) or _is_stream(stream, sys.stdout)):
            raise OSError("the simulated board can poll only sys.stdin and sys.stdout")
        self._masks[stream] = mask
        self._prepare_results()

    def modify(self, stream: object, mask: int) -> None:
        if stream not in self._masks:
            raise OSError(2)  # This is ENOENT.
        self.register(stream, mask)

    def unregister(self, stream: object) -> None:
        self._masks.pop(stream, None)
        self._prepare_results()

    def poll(self, timeout: int = -1) -> list:
        return list(self.ipoll(timeout))

    def ipoll(self, timeout: int = -1, flags: int = 0) -> tuple:
        if timeout >= 0:
            return self._wait(timeout)
        while not (ready := self._wait(_FOR_EVER_MS)):
            pass
        return ready

    def _wait(self, ms: int) -> tuple:
        time = self._time
        if self._writable and time.wait_for_room(0 if self._readable else ms):
            return self._both if self._readable and time.wait_for_input(0) else self._writable
        if self._readable:
            return self._readable if time.wait_for_input(ms) else ()
        if not self._writable:
            time.sleep_ms(ms)
        return ()

    def _prepare_results(self) -> None:
        def results(console: object, event: int) -> tuple:
            wanted = (stream for stream, mask in self._masks.items() if mask & event)
            return tuple((stream, event) for stream in wanted if _is_stream(stream, console))

        self._readable, self._writable = results(sys.stdin, POLLIN), results(sys.stdout, POLLOUT)
        self._both = self._readable + self._writable


def _is_stream(stream: object, console: object) -> bool:
    return stream is console or stream is getattr(console, "buffer", console)


def members(time: Time) -> dict:
    return {"poll": lambda: Poll(time), "POLLIN": POLLIN, "POLLOUT": POLLOUT, "POLLERR": POLLERR, "POLLHUP": POLLHUP}
