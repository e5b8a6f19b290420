"""An SMTP server and a webhook on loopback, which refuse so many messages first."""

import email.policy
import json
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from aiosmtpd.controller import Controller

from wetwell.base import processes

SECRET = "s3cr3t-7731"


class Inbox(list):
    """Of each message, the title and the body as one text."""

    def __init__(self, refusals):
        self.refusals, self.refused, self.beats, self.times = refusals, 0, 0, []

    def takes(self, text):
        if self.refused < self.refusals:
            self.refused += 1
            return False
        self.times.append(time.time())
        self.append(text)
        return True


@contextmanager
def mailbox(refusals=0):
    inbox, port = Inbox(refusals), processes.free_port()

    class Handler:
        async def handle_DATA(self, server, session, envelope):
            mail = email.message_from_bytes(envelope.content, policy=email.policy.default)
            text = f"{mail['Subject']}\n{mail.get_body(['plain']).get_content()}"
            return "250 OK" if inbox.takes(text) else "451 Try later"

    server = Controller(Handler(), hostname="127.0.0.1", port=port, ready_timeout=30)
    server.start()
    inbox.url = f"mailto://127.0.0.1:{port}?from=wetwell@example.org&to={SECRET}@example.org"
    yield inbox
    server.stop()


@contextmanager
def webhook(refusals=0):
    inbox = Inbox(refusals)

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            sent = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            self.answer(200 if inbox.takes(f"{sent['title']}\n{sent['message']}") else 503)

        def do_GET(self):
            inbox.beats += 1
            self.answer(200)

        def answer(self, status):
            self.send_response(status)
            self.end_headers()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        inbox.url = f"json://127.0.0.1:{server.server_port}/{SECRET}"
        inbox.heartbeat = inbox.url.replace("json", "http")
        try:
            yield inbox
        finally:
            server.shutdown()
