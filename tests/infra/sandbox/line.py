"""A line between a client and the sandbox's portal, which the test can break."""

import asyncio
from contextlib import suppress
from urllib.parse import urlsplit


class Line:
    def __init__(self, url):
        self.replies_to_lose, self.is_down = 0, False
        self._portal, self._writers = urlsplit(url), set()

    async def __aenter__(self):
        self._server = await asyncio.start_server(self._connect, "127.0.0.1", 0)
        self.url = f"http://127.0.0.1:{self._server.sockets[0].getsockname()[1]}"
        return self

    async def __aexit__(self, *_):
        self._server.close()
        self.cut()

    def cut(self):
        """It stays down until `is_down` is cleared."""
        self.is_down = True
        for writer in self._writers:
            writer.transport.abort()

    async def _connect(self, from_client, to_client):
        if self.is_down:
            return to_client.transport.abort()
        from_portal, to_portal = await asyncio.open_connection("127.0.0.1", self._portal.port)
        self._writers |= {to_client, to_portal}
        with suppress(asyncio.CancelledError):
            await asyncio.gather(
                self._copy(from_client, to_portal, False), self._copy(from_portal, to_client, True)
            )
        return None

    async def _copy(self, reader, writer, is_reply):
        with suppress(ConnectionError):
            while data := await reader.read(65536):
                if is_reply and self.replies_to_lose:
                    self.replies_to_lose -= 1
                    break
                writer.write(data)
        writer.transport.abort()
