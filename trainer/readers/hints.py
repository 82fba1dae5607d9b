"""What a user can tell the reader, in place of what it would work out."""

from dataclasses import dataclass, field
from pathlib import Path

from ..errors import ViperharError

RATES_HZ = (2, 10_000)
TIME_UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}


def _hint(text: str, metavar: str = "UNIT") -> dict[str, str]:
    return {"help": text, "metavar": metavar}


@dataclass(frozen=True)
class Hints:
    """Each field is also an option of the commands that read recordings."""

    encoding: str | None = field(default=None, metadata=_hint("such as utf-8, cp1252 or shift-jis", "NAME"))
    separator: str | None = field(default=None, metadata=_hint("one character, `tab` or `space`", "C"))
    decimal: str | None = field(default=None, metadata=_hint("the decimal mark: . or ,", "C"))
    skip_rows: int | None = field(default=None, metadata=_hint("lines before the header, or before the data", "N"))
    columns: str | None = field(
        default=None,
        metadata=_hint(
            "each column's role: time, ax, ay, az, gx, gy, gz, activity, subject, device, sensor or _", "LIST"
        ),
    )
    acc_unit: str | None = field(default=None, metadata=_hint("g, mg, m/s2, or the number of counts in a g"))
    gyro_unit: str | None = field(default=None, metadata=_hint("dps, rad/s, or the number of counts in a dps"))
    time_unit: str | None = field(default=None, metadata=_hint("s, ms, us or ns"))
    rate: float | None = field(default=None, metadata=_hint("samples a second; any clock is then ignored", "HZ"))
    flip_acc: bool = field(default=False, metadata=_hint("negate the acceleration, as an iPhone's needs"))
    labels: Path | None = field(
        default=None, metadata=_hint("a table of start, end and label, or Label Studio's export", "FILE")
    )
    names: str | None = field(
        default=None, metadata=_hint("how paths give labels, such as '{subject}/{activity}_*'", "PATTERN")
    )
    activity: str | None = field(default=None, metadata=_hint("the activity that all of it shows", "NAME"))
    relabel: str | None = field(
        default=None, metadata=_hint("rename, merge or drop labels, such as 'jog*=running,0='", "OLD=NEW")
    )
    device: str | None = field(default=None, metadata=_hint("which device or body position to read, or `all`", "NAME"))
    date_order: str | None = field(default=None, metadata=_hint("dmy or mdy, for a date such as 04/03/2025", "ORDER"))
    subject: str | None = field(default=None, metadata=_hint("the person who made all of it", "NAME"))

    def __post_init__(self) -> None:
        if self.rate is not None and not RATES_HZ[0] <= self.rate <= RATES_HZ[1]:
            raise ViperharError("--rate must be from {} to {}".format(*RATES_HZ))
        if self.decimal not in (None, ".", ","):
            raise ViperharError("--decimal must be . or ,")
        if self.separator not in (None, "tab", "space") and len(self.separator or "") != 1:
            raise ViperharError("--separator must be one character, `tab` or `space`")
        if self.date_order not in (None, "dmy", "mdy"):
            raise ViperharError("--date-order must be dmy or mdy")
        if self.time_unit not in (None, *TIME_UNITS):
            raise ViperharError(f"--time-unit must be one of {', '.join(TIME_UNITS)}")
        if (self.skip_rows or 0) < 0:
            raise ViperharError("--skip-rows must not be negative")
