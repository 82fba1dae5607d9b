"""Raw samples in flash, for `viperhar record --start` (docs/worn.md). A CRC guards each block."""

from binascii import crc32
from struct import pack

import micropython
from micropython import const

from ..sampling.sampler import Sampler

# A block's kind; or 3 or 6, for a hop with that many channels.
_POWER_UP = const(0)
_CLOCK = const(1)
_FLUSH_HOPS = const(3)


class RawLog:
    """`flush` raises `OSError` once, when the room is used up; from then on only dates are kept."""

    FAILURE = ("recording", "recording has stopped, and waits to be pulled: ")

    def __init__(self, folder: str, asked: dict, hop: ptr16, sampler: Sampler) -> None:
        self._path, self._asked, self._hop, self._sampler = folder + "/raw.bin", asked, hop, sampler
        self._three = bytearray(384)
        self._blocks = [_block(_POWER_UP, 0, b"")]
        self._hops = 0
        self._stopped = False

    def add(self, window: "int | None") -> bool:
        """Tells whether it is time to `flush`. Hops that cannot be flushed in time are left out, as a gap."""
        sampler = self._sampler
        if not self._stopped and self._hops < _FLUSH_HOPS:
            self._hops += 1
            _accelerations(self._hop, self._three)
            channels = sampler.channels if self._asked["gyroscope"] else 3
            payload = self._three if channels == 3 else bytes(self._hop)  # type: ignore
            self._blocks.append(_block(channels, sampler.end - 64, payload))
        return self._hops == _FLUSH_HOPS

    def date(self, zero_ms: int, zone_minutes: int) -> None:
        self._blocks = [block for block in self._blocks if block[3] != _CLOCK]
        self._blocks.append(_block(_CLOCK, 0, pack("<qi", zero_ms, zone_minutes)))

    def flush(self) -> None:
        blocks, hops, self._blocks = self._blocks, self._hops, []
        self._hops = 0
        try:
            with open(self._path, "ab") as file:
                if hops and file.seek(0, 2) + sum(map(len, blocks)) > self._asked["bytes"]:
                    raise OSError(28)  # ENOSPC
                file.write(b"".join(blocks))
        except OSError:
            self._stopped, self._blocks = True, [block for block in blocks if block[3] <= _CLOCK]
            raise

    def close(self) -> None:
        self.flush()


def _block(kind: int, first: int, payload: "bytes | bytearray") -> bytes:
    head = pack("<3sBI", b"VHR", kind, first)
    return head + payload + pack("<I", crc32(payload, crc32(head)))


@micropython.viper
def _accelerations(hop: ptr16, three: ptr16):
    for _ in range(64):
        three[0], three[1], three[2] = hop[0], hop[1], hop[2]
        hop, three = ptr16(uint(hop) + 12), ptr16(uint(three) + 6)
