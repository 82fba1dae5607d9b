"""The entry point that main.py calls. It imports little, because some boards switch off unless a pin rises at once."""

import sys

from machine import Pin

from . import import_and_unload


def main() -> None:
    try:
        settings = import_and_unload("settings").load()
    except (OSError, ValueError):
        print('{"event":"error","code":"settings","message":"damaged settings; deploy, or calibrate, again"}')
        return
    # An ESP32 lets a pin go in light sleep, unless the pin is held.
    options = {"hold": True} if sys.platform == "esp32" else {}
    for pin in settings["hold"]:
        Pin(pin, Pin.OUT, value=1, **options)
    from .app.application import Application

    Application(settings).run()
