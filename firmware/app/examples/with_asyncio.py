"""Push-to-talk beside another task, on a Pico 2 with an INMP441. Copy it to the board as main.py."""

import asyncio

from julet_app import Listener
from machine import I2S, UART, Pin


async def blink() -> None:
    led = Pin("LED", Pin.OUT)
    while True:
        led.value(not led.value())
        await asyncio.sleep(0.5)


async def listen() -> None:
    # The driver's buffer is taken first, while the heap is in one piece.
    microphone = I2S(
        0, sck=Pin(16), ws=Pin(17), sd=Pin(18), mode=I2S.RX, bits=32, format=I2S.MONO, rate=16000, ibuf=32000
    )
    listener = Listener("app.jlt", UART(0, 115200), button=Pin(15, Pin.IN, Pin.PULL_UP), confirm=("call", "redial"))
    stream = asyncio.StreamReader(microphone)
    while True:
        byte_count = await stream.readinto(listener.frames) or 0
        listener.take(byte_count)
        if byte_count < len(listener.frames):
            await asyncio.sleep_ms(10)  # the driver would otherwise wake this task for every 16 samples


async def main() -> None:
    await asyncio.gather(blink(), listen())


asyncio.run(main())
