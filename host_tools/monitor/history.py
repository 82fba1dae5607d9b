"""Sums up a board's messages."""

from collections import Counter, deque
from dataclasses import dataclass, field

from ...trainer.recording import HOP_SECONDS, RATE_HZ
from ..device.protocol import Message


@dataclass
class History:
    hello: Message = field(default_factory=dict)
    latest: Message | None = None  # It is None while there is no current window.
    timeline: deque[str | None] = field(default_factory=lambda: deque(maxlen=400))  # None marks a break.
    windows: Counter[str] = field(default_factory=Counter)
    lost_samples: int = 0
    dropped_lines: int = 0
    notices: deque[str] = field(default_factory=lambda: deque(maxlen=4))
    errors: int = 0
    detections: deque[str] = field(default_factory=lambda: deque(maxlen=4))

    def add(self, message: Message) -> str | None:
        """Returns a sentence about the message, if it is news."""
        match message.get("event"):
            case None:
                self.latest = message
                self.timeline.append(message["activity"])
                self.windows[message["activity"]] += 1
                return None
            case "hello":
                known, self.hello = self.hello, message
                return None if known == message else f"Connected: {self.identity}"
            case "detected":
                notice = (
                    f"Detected {message['name']} at {message['sample'] / RATE_HZ:.1f} s, {message['confidence']} % sure"
                )
                self.detections.append(notice)
                return notice
            case "gap":
                self.lost_samples += message["lost"]
                return self._trouble(f"Lost {message['lost']} samples")
            case "dropped":
                self.dropped_lines += message["lines"]
                return self._trouble(f"The board dropped {message['lines']} lines that nobody read")
            case "error":
                self.errors += 1
                return self._trouble(f"Error: {message['message']}")
            case "disconnected":
                self.hello = {}
                return self._trouble("Disconnected; waiting for the board")
        return None

    @property
    def identity(self) -> str:
        return f"model {self.hello.get('model') or 'missing'}, IMU {self.hello.get('imu') or 'missing'}"

    @property
    def cpu_share(self) -> float | None:
        if not (self.latest and self.hello.get("hz")):
            return None
        return self.latest.get("cycles", self.latest.get("us", 0)) / self.hello["hz"] / HOP_SECONDS

    @property
    def awake_share(self) -> float | None:
        """It covers the whole board, with its drivers and its waiting on the bus. An older firmware does not say."""
        return self.latest["awake_us"] / 1e6 / HOP_SECONDS if self.latest and "awake_us" in self.latest else None

    def _trouble(self, notice: str) -> str:
        self.latest = None
        self.timeline.append(None)
        self.notices.append(notice)
        return notice
