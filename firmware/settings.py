"""What `deploy`, `calibrate` and `record --start` have stored beside the firmware."""

import json
import os
from array import array

FOLDER = __file__.rsplit("/", 1)[0]
MODEL = FOLDER + "/model.vhm"


def load() -> dict:
    """Raises `OSError` or `ValueError` if they are missing or damaged."""
    with open(FOLDER + "/settings.json") as file:
        settings = json.load(file)
    if not isinstance(settings, dict) or not all(key in settings for key in ("bus", "sda", "scl", "hold")):
        raise ValueError
    if "rotation.json" in os.listdir(FOLDER):
        with open(FOLDER + "/rotation.json") as file:
            rotation = json.load(file)
        matrix = rotation.get("matrix", ()) if isinstance(rotation, dict) else ()
        if len(matrix) != 9 or not all(isinstance(n, int) and abs(n) <= 16384 for n in matrix):
            raise ValueError
        settings["rotation"] = array("h", matrix)
    if "raw.json" in os.listdir(FOLDER):
        with open(FOLDER + "/raw.json") as file:
            settings["tape"] = json.load(file)
    if count := settings.pop("detectors", 0):
        settings["events"] = [FOLDER + "/events%d.vhm" % n for n in range(count)]
    settings.update(folder=FOLDER, model=MODEL)
    return settings
