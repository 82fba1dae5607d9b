"""What `viperhar.predict` gives for one window."""

# The dataclass declares the tuple's fields again, on purpose.
# pyright: reportIncompatibleVariableOverride=false

from dataclasses import asdict, dataclass
from typing import Any, ClassVar, NamedTuple, Self


class _FourValues(NamedTuple):
    window: int
    activity: str
    raw: str
    confidence: int


# Programs unpack it as a tuple of four. It is also a dataclass, because pandas then makes a column of every field.
@dataclass(init=False, eq=False)
class Prediction(_FourValues):
    """One window's answer, as a board would report it. It unpacks as its first four values.

    `window` is its number, `activity` the smoothed answer, and `raw` the window's own. `confidence` is in percent.
    `steps` is the count so far, or None unless the model counts them.
    """

    window: int
    activity: str
    raw: str
    confidence: int
    steps: int | None = None
    ndim: ClassVar[int] = 0  # This tells pandas that it is one record, and not a list of four values.

    def __new__(cls, window: int, activity: str, raw: str, confidence: int, steps: int | None = None) -> Self:
        prediction = super().__new__(cls, window, activity, raw, confidence)
        prediction.steps = steps
        return prediction

    def _asdict(self) -> dict[str, Any]:  # pyright: ignore
        return asdict(self)

    def _replace(self, **changes: Any) -> Self:  # pyright: ignore
        return type(self)(**(self._asdict() | changes))
