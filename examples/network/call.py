"""Starts a server on 127.0.0.1 and calls it, then tries another loopback address."""

import socket

with socket.create_server(("127.0.0.1", 0)) as server:
    socket.create_connection(server.getsockname()).close()
    print("127.0.0.1: connected")

try:
    socket.create_server(("127.0.0.2", 0)).close()
    print("127.0.0.2: listening")
except PermissionError as error:
    print(f"127.0.0.2: {error.strerror}")
