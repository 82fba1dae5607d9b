"""Says when the wearer has rested for half an hour, and leaves the CPU to other tasks meanwhile."""

import asyncio

from viperhar.live import Wearable

LIMIT_SECONDS = 30 * 60


async def remind() -> None:
    moved = 0
    async for wearer in Wearable():
        if wearer.activity != "resting":
            moved = wearer.window
        elif (wearer.window - moved) * 1.28 >= LIMIT_SECONDS:
            print("Time to move")
            moved = wearer.window


asyncio.run(remind())
