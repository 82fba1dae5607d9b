"""What main.py calls. It imports little, because some boards switch off unless a pin goes high at once."""

import json

from machine import Pin

FOLDER = __file__.rsplit("/", 1)[0]


def settings() -> dict:
    with open(FOLDER + "/settings.json") as file:
        return json.load(file)


def main() -> None:
    try:
        chosen = settings()
    except (OSError, ValueError):
        print('{"event":"error","code":"settings","message":"the settings are missing or damaged; deploy again"}')
        return
    for pin in chosen["hold"]:
        Pin(pin, Pin.OUT, value=1)
    from .wear import Wearable

    Wearable(FOLDER, chosen).run()
