"""Shows the steps from a main loop of your own, which has other things to do."""

from time import sleep_ms

from viperhar.live import Wearable

wearer = Wearable()
while True:
    if wait := wearer.poll():
        sleep_ms(min(wait, 100))  # read your buttons here
    else:
        print(wearer.steps, "steps")  # or draw them on your screen
