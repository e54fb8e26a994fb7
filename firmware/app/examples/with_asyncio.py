"""Push-to-talk beside another task, on a Teensy 4.1 with an INMP441. Copy it to the board as main.py."""

import asyncio

from julet_app import Listener
from machine import I2S, UART, Pin


async def blink() -> None:
    led = Pin("D13", Pin.OUT)
    while True:
        led.value(not led.value())
        await asyncio.sleep(0.5)


async def listen() -> None:
    listener = Listener("/rom/app.jlt", UART(1, 115200), button=Pin("D2", Pin.IN, Pin.PULL_UP))
    microphone = I2S(
        1,
        sck=Pin("D21"),
        ws=Pin("D20"),
        sd=Pin("D8"),
        mode=I2S.RX,
        bits=32,
        format=I2S.MONO,
        rate=listener.sample_rate,
        ibuf=listener.buffer_bytes,
    )
    stream = asyncio.StreamReader(microphone)
    while True:
        listener.take(await stream.readinto(listener.frames) or 0)


async def main() -> None:
    await asyncio.gather(blink(), listen())


asyncio.run(main())
