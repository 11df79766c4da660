"""A tab's updates on their way through a real server's socket."""

import asyncio
import json
import threading
from functools import partial

from bokeh.models import Div
from bokeh.server.server import Server
from bokeh.util.token import generate_jwt_token, generate_session_id
from tornado.websocket import websocket_connect

from dashboard.ui.bokeh_sender import Sender


class Session:
    """A document with two texts, and a client that reads the messages sent to it."""

    async def __aenter__(self):
        self.server = Server({"/": self._build}, address="127.0.0.1", port=0)
        self.server.start()
        token = generate_jwt_token(generate_session_id())
        url = f"ws://127.0.0.1:{self.server.port}/ws"
        self.client = await websocket_connect(url, subprotocols=["bokeh", token])
        await self.receive()  # The server's greeting.
        (session,) = self.server.get_sessions()
        (self.connection,) = session._subscribed_connections
        return self

    async def __aexit__(self, *failure):
        self.client.close()
        self.server.stop()

    def _build(self, document):
        self.texts, self.sender = (Div(), Div()), Sender(document)
        for text in self.texts:
            document.add_root(text)

    def writing(self, words):
        return lambda: [text.update(text=words) for text in self.texts]

    async def receive(self):
        *_, content = [await asyncio.wait_for(self.client.read_message(), 60) for _ in range(3)]
        return [event["new"] for event in json.loads(content).get("events", [])]


def test_updates_from_another_thread_arrive_whole_and_in_order_while_the_socket_is_busy():
    async def converse():
        async with Session() as session:
            session.sender._on_connected(None)

            async def occupy():
                while True:
                    async with session.connection._socket.write_lock:
                        await asyncio.sleep(0)

            busy = asyncio.create_task(occupy())
            updates = [session.writing(str(n)) for n in range(200)]
            threading.Thread(target=partial(list, map(session.sender.post, updates))).start()
            received = [await session.receive() for _ in updates]
            busy.cancel()
            return received

    assert asyncio.run(converse()) == [[str(n)] * 2 for n in range(200)]


def test_progress_is_sent_only_when_nothing_newer_follows_it():
    async def converse():
        async with Session() as session:
            sender = session.sender
            sender.post(session.writing("too early"))
            sender.post_if_slow(session.writing("nearly done"))
            sender.post(session.writing("first picture"))
            await asyncio.sleep(0)
            sender._on_connected(None)
            first = await session.receive()
            sender.post_if_slow(session.writing("1 of 3"))
            sender.post_if_slow(session.writing("2 of 3"))
            return first, await session.receive()

    assert asyncio.run(converse()) == (["first picture"] * 2, ["2 of 3"] * 2)
