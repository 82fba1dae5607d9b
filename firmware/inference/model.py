"""A model's stages. The code that loads them is in modelfile.py, and is let go once it has."""

from .. import import_and_unload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .quantiser import Quantiser
    from .smoother import Smoother


class Model:
    size: int
    crc: int
    channels: int
    classes: "list[str]"
    features: "Any"
    quantiser: "Quantiser"
    classifier: "Any"
    smoother: "Smoother"
    steps: "Any" = None
    margin: int  # this and the next are a detector's, which has no smoother
    rest: int

    def __init__(self, path: str, detects: bool = False) -> None:
        """Raises `ModelError` if the file cannot be used."""
        import_and_unload("inference.model_file").load(path, self, detects)
