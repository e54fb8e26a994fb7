"""Always listening to an INMP441. `julet deploy --main` installs this as main.py; edit it to act on the commands.

Wherever people talk, build the image with `--wake`.
"""

from machine import I2S, UART, Pin

IMAGE = "app.jlt"
# Intents that wait for a spoken yes, for which the grammar needs a sentence tagged {intent=yes}.
CONFIRM = "call", "redial"
SAMPLE_RATE = 16000
BUFFER_MS = 250
I2S_BUS = 0
SCK = 16
WS = 17
SD = 18
UART_PORT = 0

# First, while the heap is in one piece. The driver keeps 8 bytes a sample.
microphone = I2S(
    I2S_BUS,
    sck=Pin(SCK),
    ws=Pin(WS),
    sd=Pin(SD),
    mode=I2S.RX,
    bits=32,
    format=I2S.MONO,
    rate=SAMPLE_RATE,
    ibuf=8 * SAMPLE_RATE * BUFFER_MS // 1000,
)

from julet_app import Listener  # noqa: E402


def act(command: dict) -> None:
    print(command["text"], command["slots"])


listener = Listener(IMAGE, UART(UART_PORT, 115200), buffer_ms=BUFFER_MS, on_command=act, confirm=CONFIRM)
while True:
    listener.take(microphone.readinto(listener.frames))
