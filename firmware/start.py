"""What main.py calls. It imports little, because some boards switch off unless a pin goes high at once."""

from machine import Pin

from . import settings


def main() -> None:
    try:
        chosen = settings.load()
    except (OSError, ValueError):
        print('{"event":"error","code":"settings","message":"damaged settings; deploy, or calibrate, again"}')
        return
    for pin in chosen["hold"]:
        Pin(pin, Pin.OUT, value=1)
    from .worn.wear import Wearable

    Wearable(chosen).run()
