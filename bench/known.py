"""A server on loopback whose capacity is known. Usage: known.py PORT queue|pool|collapse CAPACITY."""

import asyncio
import heapq
import random
import sys

PORT, KIND, CAPACITY = int(sys.argv[1]), sys.argv[2], float(sys.argv[3])
WORKERS = 16 if KIND == "pool" else 1
# When each worker is next free. The times are worked out, so a late timer costs no capacity.
free = [0.0] * WORKERS


def answer_time(now: float) -> float:
    start = max(heapq.heappop(free), now)
    work = WORKERS / CAPACITY * (random.uniform(0.5, 1.5) if KIND == "pool" else 1)
    if KIND == "collapse" and start - now > 0.05:
        work *= 3  # Once requests queue up, each costs more, so only a much lower rate lets it recover.
    heapq.heappush(free, start + work)
    return start + work


class Connection(asyncio.Protocol):
    def connection_made(self, transport) -> None:
        self.transport = transport

    def data_received(self, data: bytes) -> None:
        loop = asyncio.get_running_loop()
        body = b'{"id":"%032x"}' % random.getrandbits(128)
        loop.call_at(answer_time(loop.time()), self.transport.write, b"HTTP/1.1 200 OK\r\nContent-Length: %d\r\n\r\n%s" % (len(body), body))


async def main() -> None:
    server = await asyncio.get_running_loop().create_server(Connection, "127.0.0.1", PORT, backlog=4096)
    await server.serve_forever()


asyncio.run(main())
