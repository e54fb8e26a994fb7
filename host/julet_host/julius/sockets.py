"""Opens the servers' ports."""

import socket

from julet_host.errors import InputError

LOOPBACK = "127.0.0.1"


def listening_socket(address: str, port: int, option: str) -> socket.socket:
    """Port 0 takes any that is free."""
    try:
        server = socket.create_server((address, port), family=socket.AF_INET6 if ":" in address else socket.AF_INET)
    except (OSError, UnicodeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot listen on {address}:{port} ({reason}); change {option} or -bind") from error
    server.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)  # connections inherit it, and notice a dead peer
    return server
