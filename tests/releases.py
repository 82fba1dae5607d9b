"""The samples that each release made."""

import json
import zipfile

import numpy as np
from support import ROOT

from trainer.recording import Recording

RELEASES = FIRST, LATEST = [ROOT / "tests" / "samples" / commit for commit in ("7e1e453", "04c2b79")]
MOTION = Recording("motion", np.fromfile(FIRST / "motion.bin", "<i2").reshape(-1, 6))
EVENTS = Recording("events", np.fromfile(LATEST / "events.bin", "<i2").reshape(-1, 6))

_JSON_TYPES = {bool: "boolean", int: "number", float: "number", str: "string", list: "array", dict: "object"}
_NESTED = ("stages", "battery", "settings")  # The keys of any other table are the user's own words.


def stored(release, name):
    return json.loads((release / name).read_text())


def deployed_by(release):
    """The files that the release's `deploy --out` wrote for the unix port."""
    with zipfile.ZipFile(release / "deployed-x64.zip") as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def keys_of(result, path=""):
    found = {}
    for key, value in result.items():
        found[path + key] = _JSON_TYPES.get(type(value))
        if key in _NESTED and value:
            found |= keys_of(value, f"{path}{key}.")
    return found


def assert_keys_kept(release, name, result):
    now = keys_of(result)
    for key, kind in stored(release, "json-keys.json")[name].items():
        assert key in now, f"{name} has lost {key}"
        assert kind in (None, now[key]), f"{key} of {name}"
