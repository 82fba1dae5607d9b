"""Where firmware can run without a board. Each target has `why_unavailable()` and `run(script, files)`."""

from collections.abc import Iterator, Mapping, Sequence
from importlib import import_module


def run(target: str, script: str, files: Mapping[str, bytes], viper_only: bool = False) -> Iterator[str]:
    """Yields the lines that `script` prints, run on `target` in a folder with `files` and the firmware."""
    return import_module(f"{__name__}.{target}").run(script, files, viper_only)


def why_unavailable(target: str) -> str | None:
    return import_module(f"{__name__}.{target}").why_unavailable()


def first_available(*targets: str) -> str:
    """Falls back on `host`, the integer reference."""
    return next((target for target in targets if not why_unavailable(target)), "host")


def cause_of(traceback: Sequence[str]) -> str:
    """The exception and where it was raised, from the lines of a traceback."""
    return " in ".join(line.strip() for line in traceback[:-3:-1])
