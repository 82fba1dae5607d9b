"""What a user can tell the reader, in place of what it would work out."""

from dataclasses import dataclass, field
from pathlib import Path

from ..errors import ViperharError

RATES_HZ = (2, 10_000)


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
        default=None, metadata=_hint("each column's role: time, ax, ay, az, gx, gy, gz, activity, subject or _", "LIST")
    )
    acc_unit: str | None = field(default=None, metadata=_hint("g, mg, m/s2, or the number of counts in a g"))
    gyro_unit: str | None = field(default=None, metadata=_hint("dps, rad/s, or the number of counts in a dps"))
    time_unit: str | None = field(default=None, metadata=_hint("s, ms, us or ns"))
    rate: float | None = field(default=None, metadata=_hint("samples a second; any clock is then ignored", "HZ"))
    flip_acc: bool = field(default=False, metadata=_hint("negate the acceleration, as an iPhone's needs"))
    labels: Path | None = field(default=None, metadata=_hint("a table of start, end and label", "FILE"))
    names: str | None = field(
        default=None, metadata=_hint("how paths give labels, such as '{subject}/{activity}_*'", "PATTERN")
    )
    activity: str | None = field(default=None, metadata=_hint("the activity that all of it shows", "NAME"))
    subject: str | None = field(default=None, metadata=_hint("the person who made all of it", "NAME"))

    def __post_init__(self) -> None:
        if self.rate is not None and not RATES_HZ[0] <= self.rate <= RATES_HZ[1]:
            raise ViperharError("--rate must be from {} to {}".format(*RATES_HZ))
        if self.decimal not in (None, ".", ","):
            raise ViperharError("--decimal must be . or ,")
        if self.separator not in (None, "tab", "space") and len(self.separator or "") != 1:
            raise ViperharError("--separator must be one character, `tab` or `space`")
        if (self.skip_rows or 0) < 0:
            raise ViperharError("--skip-rows must not be negative")
