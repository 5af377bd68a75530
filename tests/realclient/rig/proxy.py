"""A proxy on loopback that adds delay and cuts sockets. Some races show only with it."""

import asyncio
import threading
import time

# A connection's first byte tells its kind.
AUTH, FILE = 10, 16
CHUNK_BYTES = 65536


class Proxy:
    """Delays each direction by half of `round_trip` seconds, on all connections or `only` some."""

    def __init__(self, target_port, round_trip=0.0, only=None):
        self.is_refusing = False
        self._target_port, self._round_trip, self._only = target_port, round_trip, only
        self._connections = []
        self._loop = asyncio.new_event_loop()
        server = self._loop.run_until_complete(asyncio.start_server(self._serve, "127.0.0.1", 0))
        self.port = server.sockets[0].getsockname()[1]
        threading.Thread(target=self._loop.run_forever, daemon=True).start()

    def cut(self, kind):
        """Returns when both ends of each such connection are closed."""
        asyncio.run_coroutine_threadsafe(self._cut(kind), self._loop).result()

    async def _cut(self, kind):
        for its_kind, ends in self._connections:
            for end in ends if its_kind == kind else ():
                end.transport.abort()
        await asyncio.sleep(0)  # The sockets close in the loop's next turn.

    async def _serve(self, near_reader, near_writer):
        try:
            first = await near_reader.read(CHUNK_BYTES)
            if self.is_refusing or not first:
                return near_writer.close()
            far_reader, far_writer = await asyncio.open_connection("127.0.0.1", self._target_port)
        except OSError:
            return near_writer.close()
        kind = first[0]
        self._connections.append((kind, (near_writer, far_writer)))
        delay = self._round_trip / 2 if self._only in (None, kind) else 0
        await asyncio.gather(
            _carry(near_reader, far_writer, delay, first), _carry(far_reader, near_writer, delay)
        )


async def _carry(source, sink, delay, first=None):
    under_way = asyncio.Queue()
    delivery = asyncio.create_task(_deliver(under_way, sink))
    chunk = first or await _read(source)
    while chunk:
        under_way.put_nowait((time.monotonic() + delay, chunk))
        chunk = await _read(source)
    under_way.put_nowait((time.monotonic() + delay, b""))
    await delivery


async def _read(source):
    try:
        return await source.read(CHUNK_BYTES)
    except OSError:
        return b""


async def _deliver(under_way, sink):
    while True:
        due, chunk = await under_way.get()
        await asyncio.sleep(max(0, due - time.monotonic()))
        if not chunk:
            return sink.close()
        sink.write(chunk)
