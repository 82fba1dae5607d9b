"""Lights an LED while the wearer walks or runs."""

from machine import Pin

from viperhar.live import Wearable

led = Pin(25, Pin.OUT)  # a Pico's own
for wearer in Wearable():
    led.value(wearer.activity in ("walking", "running"))
    print(wearer.fault or wearer.activity)
