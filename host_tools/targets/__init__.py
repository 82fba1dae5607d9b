"""Where firmware can run without a board. Each target has `ARCH`, `why_unavailable()` and `run(script, files)`."""

from collections.abc import Iterator, Mapping, Sequence
from importlib import import_module

from . import build


def run(target: str, script: str, files: Mapping[str, bytes], viper_only: bool = False) -> Iterator[str]:
    """Yields the lines that `script` prints, run on `target` in a folder with `files` and the whole firmware."""
    module = import_module(f"{__name__}.{target}")
    return module.run(script, {**build.firmware(module.ARCH, viper_only), **files})


def why_unavailable(target: str) -> str | None:
    return import_module(f"{__name__}.{target}").why_unavailable()


def first_available(*targets: str) -> str:
    """Falls back on `host`, the integer reference."""
    return next((target for target in targets if not why_unavailable(target)), "host")


def cause_of(traceback: Sequence[str]) -> str:
    """Returns the exception and where it was raised, from the lines of a traceback."""
    return " in ".join(line.strip() for line in traceback[:-3:-1])
