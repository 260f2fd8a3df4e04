"""Real HTTP and SMTP servers on loopback, that can refuse, hang and recover."""

import json
import socket
import threading
import time
from contextlib import contextmanager, suppress
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from aiosmtpd.controller import Controller


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        hook = self.server
        try:
            content = self.rfile.read(int(self.headers["Content-Length"]))
            hook.arrivals.append(time.perf_counter())
            body = json.loads(content)
        except (ValueError, TypeError, OSError):  # the sender was killed in mid-request
            return
        hook.requests.append(body)
        hook.answering.wait()
        status, headers = hook.status, hook.headers
        if status < 300:
            hook.received.append(body)
        with suppress(OSError):
            self.send_response(status)
            for name, value in {**headers, "Content-Length": "2"}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(b"ok")

    def log_message(self, *_):
        pass


class Webhook(ThreadingHTTPServer):
    """`requests` holds every body that came, and `received` those that were accepted."""

    block_on_close = False

    def __init__(self, port=0):
        super().__init__(("127.0.0.1", port), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/hook"
        self.requests, self.received, self.arrivals = [], [], []
        self.status, self.headers = 200, {}
        self.answering = threading.Event()
        self.answering.set()

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.answering.set()
        self.shutdown()
        self.server_close()

    def kinds(self):
        return [body["kind"] for body in self.received]


class Mailbox:
    def __init__(self, port):
        self.port, self.mails, self.reply = port, [], "250 OK"

    async def handle_DATA(self, server, session, envelope):
        if self.reply.startswith("250"):
            self.mails.append(message_from_bytes(envelope.content, policy=policy.default))
        return self.reply

    def table(self, more='security = "none"'):
        place = f'host = "127.0.0.1"\nport = {self.port}'
        return f'[mail]\n{place}\nsender = "lifemon@example.com"\n{more}\n'


@contextmanager
def mail_server(**options):
    mailbox = Mailbox(free_port())
    server = Controller(
        mailbox, "127.0.0.1", mailbox.port, server_hostname="test", ready_timeout=30, **options
    )
    server.start()
    try:
        yield mailbox
    finally:
        server.stop()
