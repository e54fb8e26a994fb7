"""The board's end of the serial link. The host sends this first, and then only calls `_request`."""

from binascii import a2b_base64, crc32


def _request(checksum: int, expression: bytes, encoded: bytes) -> None:
    """Evaluate an expression, which may use `data`. The reply's checksum continues the request's, tying the two."""
    if crc32(encoded, crc32(expression)) != checksum:
        raise ValueError("garbled request")
    reply = repr(eval(expression, globals(), {"data": a2b_base64(encoded)}))
    print(crc32(reply, checksum), reply)  # type: ignore[arg-type]
