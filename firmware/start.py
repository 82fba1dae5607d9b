"""What main.py calls. It imports little, because some boards switch off unless a pin goes high at once."""

import sys

from machine import Pin

from . import import_and_unload


def main() -> None:
    try:
        chosen = import_and_unload("settings").load()
    except (OSError, ValueError):
        print('{"event":"error","code":"settings","message":"damaged settings; deploy, or calibrate, again"}')
        return
    for pin in chosen["hold"]:
        # An ESP32 lets a pin go in light sleep, unless it is held.
        Pin(pin, Pin.OUT, value=1, **({"hold": True} if sys.platform == "esp32" else {}))
    from .app.application import Application

    Application(chosen).run()
