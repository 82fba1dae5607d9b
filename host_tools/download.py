"""Fetches the large files that the project can use but does not carry."""

import hashlib
import http.client
import urllib.request
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ..trainer.errors import ViperharError
from ..trainer.files import replacing, uf2_path
from ..trainer.readers.sets import SETS

_TIMEOUT_SECONDS = 30


@dataclass(frozen=True)
class Download:
    url: str
    sha256: str
    path: Callable[[], Path]
    terms: str


DOWNLOADS = {
    **{
        name: Download(data.archive.url, data.archive.sha256, lambda data=data: data.zip_path, data.terms)
        for name, data in SETS.items()
        if data.archive
    },
    "rp2040": Download(
        "https://micropython.org/resources/firmware/RPI_PICO-20260406-v1.28.0.uf2",
        "986e7d814fc89da543d49ce7948cae2c461add4739add21e427fc581d3bb67b0",
        uf2_path,
        "MicroPython 1.28.0 for the Raspberry Pi Pico, under the MIT licence.",
    ),
}


def fetch(download: Download, progress: Callable[[int, int | None], None]) -> Path:
    """Saves the file only if it arrives whole and has the right hash. `progress` gets the bytes so far and due."""
    path = download.path()
    path.parent.mkdir(parents=True, exist_ok=True)
    remedy = f"try again, or save it as {path} yourself"
    with replacing(path) as file:
        digest = hashlib.sha256()
        try:
            with urllib.request.urlopen(download.url, timeout=_TIMEOUT_SECONDS) as response:
                size = response.length
                while block := response.read(1 << 16):
                    file.write(block)
                    digest.update(block)
                    progress(file.tell(), size)
        except (OSError, http.client.HTTPException) as error:
            cause = getattr(error, "reason", error)
            raise ViperharError(f"cannot download {download.url}: {cause}; {remedy}") from error
        if size is not None and file.tell() < size:
            raise ViperharError(f"{download.url} broke off after {file.tell()} of {size} bytes; {remedy}")
        if digest.hexdigest() != download.sha256:
            raise ViperharError(f"{download.url} does not have the expected SHA-256; {remedy}")
    return path
