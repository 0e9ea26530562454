"""Speaks TLS on a free loopback port for the plain server at HOST:PORT, until standard input ends."""

import contextlib
import socket
import ssl
import sys
import threading


def relay(listener: socket.socket, context: ssl.SSLContext, host: str, port: int) -> None:
    while True:
        with contextlib.suppress(OSError), context.wrap_socket(listener.accept()[0], server_side=True) as client:
            request = b"".join(iter(client.makefile("rb").readline, b"\r\n"))
            with socket.create_connection((host, port)) as server:
                server.sendall(request + b"\r\n")
                client.sendall(server.makefile("rb").read())


def main() -> None:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain("cert.pem", "key.pem")
    listener = socket.create_server(("127.0.0.1", 0))
    host, port = sys.argv[1].split(":")
    threading.Thread(target=relay, args=(listener, context, host, int(port)), daemon=True).start()
    print(listener.getsockname()[1], flush=True)
    sys.stdin.read()


main()
