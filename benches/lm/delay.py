"""A relay on loopback that holds back a server's answers, as a longer network would."""

import contextlib
import queue
import socket
import threading
import time
from collections.abc import Callable, Iterator


def background(work: Callable[..., None], *arguments: object) -> None:
    threading.Thread(target=work, args=arguments, daemon=True).start()


def forward(source: socket.socket, sink: socket.socket, seconds: float) -> None:
    """Every piece is late by the same time, however many are on their way."""
    on_the_way: queue.SimpleQueue[tuple[float, bytes]] = queue.SimpleQueue()

    def deliver() -> None:
        with contextlib.suppress(OSError):
            while (due := on_the_way.get())[1]:
                if (early := due[0] - time.monotonic()) > 0:
                    time.sleep(early)
                sink.sendall(due[1])
            sink.shutdown(socket.SHUT_WR)

    sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
    background(deliver)
    with contextlib.suppress(OSError):
        while piece := source.recv(1 << 17):
            on_the_way.put((time.monotonic() + seconds, piece))
    on_the_way.put((0, b""))


@contextlib.contextmanager
def delayed(port: int, seconds: float) -> Iterator[int]:
    """Gives a port that leads to `port`, with answers that are `seconds` late."""

    def accept(listener: socket.socket) -> None:
        with contextlib.suppress(OSError):
            while True:
                client, _ = listener.accept()
                server = socket.create_connection(("127.0.0.1", port))
                background(forward, client, server, 0)
                background(forward, server, client, seconds)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        background(accept, listener)
        yield listener.getsockname()[1]
