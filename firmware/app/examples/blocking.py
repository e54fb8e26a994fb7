"""Always listening, on a Teensy 4.1 with an INMP441. Copy it to the board as main.py."""

from julet_app import Listener
from machine import I2S, UART, Pin

listener = Listener("/rom/app.jlt", UART(1, 115200))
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
while True:
    listener.take(microphone.readinto(listener.frames))
