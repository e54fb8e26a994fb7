"""The confidence model for images of the first release, which carry none.

It is an early fit to the English Gaussians, with the odds raised, since such an image may be of any acoustic model.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_WEIGHTS = (  # a line for each expert of a word, and then of a sentence
    "7601effebcff14006d00000000000000cffeb500edffedffff01dbfbab0003fb"
    "abfe0000caff0e000d00fbff00000d0236005b00d1ff0000cc0061fc1dfd7f0d"
    "ce000000d2ff0e0016005dffeeff8800120000006d00e9ff58ff2cf85803d401"
    "db0004fd00001100c4ff0000000001011b0000004a0000003afd5ff97e008311"
    "00000000000000005600000007f5ddfcc4fb0000000000000000000000000b08"
    "0700e7ff3300e3ff1200c6ff4600e7ffa8ffd0ffc0ffdeff0000000000002b0c"
    "0000000000000000e4ff87fea2fe0000adfa00004dfda4fe000000000000e80c"
    "340000007300000094010bffccfb000098fabcfb00000000000000000000b5e5"
)


def fill(experts: "Any") -> "Any":
    experts.weights = bytes([int(_WEIGHTS[at : at + 2], 16) for at in range(0, len(_WEIGHTS), 2)])
    experts.evidence = bytearray(30)
    experts.lag_base, experts.lag_slope = 345, 97
    return experts
