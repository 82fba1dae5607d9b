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

    encoding: str | None = field(default=None, metadata=_hint("The text has this encoding, such as cp1252.", "NAME"))
    separator: str | None = field(
        default=None, metadata=_hint("Columns are separated by this character, `tab` or `space`.", "C")
    )
    decimal: str | None = field(default=None, metadata=_hint("The decimal mark is this point or comma.", "C"))
    skip_rows: int | None = field(
        default=None, metadata=_hint("Skip this many lines before the header or the data.", "N")
    )
    columns: str | None = field(
        default=None,
        metadata=_hint(
            "Give each column's role: time, ax, ay, az, gx, gy, gz, activity, subject, device, sensor or _.", "LIST"
        ),
    )
    acc_unit: str | None = field(
        default=None, metadata=_hint("Acceleration is in g, mg, m/s2, or this many counts a g.")
    )
    gyro_unit: str | None = field(default=None, metadata=_hint("Rotation is in dps, rad/s, or this many counts a dps."))
    time_unit: str | None = field(default=None, metadata=_hint("Time is in s, ms, us or ns."))
    rate: float | None = field(
        default=None, metadata=_hint("There are this many samples a second, whatever a clock says.", "HZ")
    )
    flip_acc: bool = field(default=False, metadata=_hint("Negate the acceleration, as an iPhone's needs."))
    labels: Path | None = field(
        default=None,
        metadata=_hint("Take labels from this table of start, end and label, or Label Studio export.", "FILE"),
    )
    names: str | None = field(
        default=None, metadata=_hint("Take labels from paths by a pattern such as '{subject}/{activity}_*'.", "PATTERN")
    )
    activity: str | None = field(default=None, metadata=_hint("All of your own files show this activity.", "NAME"))
    relabel: str | None = field(
        default=None, metadata=_hint("Rename, merge or drop labels, as in 'jog*=running,0='.", "OLD=NEW")
    )
    device: str | None = field(
        default=None, metadata=_hint("Read only this device or body position, or `all`.", "NAME")
    )
    date_order: str | None = field(default=None, metadata=_hint("A date such as 04/03/2025 is dmy or mdy.", "ORDER"))
    subject: str | None = field(default=None, metadata=_hint("This person made all of your own files.", "NAME"))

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
