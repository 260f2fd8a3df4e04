"""Real HTTP and SMTP servers on loopback, that can refuse, hang and recover."""

import asyncio
import json
import re
import socket
import ssl
import threading
import time
from base64 import b64decode
from contextlib import contextmanager, suppress
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from lifemon.alerts.destination import Destination, prepare


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def certified_by(authority):
    """The TLS context of a server on loopback."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    return context


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        hook = self.server
        try:
            content = self.rfile.read(int(self.headers["Content-Length"]))
            hook.arrivals.append(time.perf_counter())
            form = "urlencoded" in self.headers.get("Content-Type", "")
            body = dict(parse_qsl(content.decode())) if form else json.loads(content)
        except (ValueError, TypeError, OSError):  # the sender was killed in mid-request
            return
        hook.paths.append(self.path)
        hook.requests.append(body)
        hook.answering.wait()
        status, headers = hook.status, hook.headers
        if status < 300:
            hook.received.append(body)
        self._answer(status, headers, hook.answer)

    def do_GET(self):
        self._answer(200, {}, b"Please log in")

    def _answer(self, status, headers, content):
        with suppress(OSError):
            self.send_response(status)
            for name, value in {**headers, "Content-Length": len(content)}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(content)

    def log_message(self, *_):
        pass


class Webhook(ThreadingHTTPServer):
    """`requests` holds every body that came, and `received` those that were accepted."""

    block_on_close = False

    def __init__(self, port=0, tls=None):
        super().__init__(("127.0.0.1", port), _Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}/hook"
        self.requests, self.received, self.arrivals, self.paths = [], [], [], []
        self.status, self.headers, self.answer = 200, {}, b"ok"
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
    """`logins` holds each (user, password or token) that was tried. `refusal` answers them all."""

    def __init__(self, port):
        self.port, self.mails, self.reply = port, [], "250 OK"
        self.envelopes, self.names, self.logins = [], [], []
        self.refusal, self.seconds = None, 0

    def authenticate(self, server, session, envelope, mechanism, data):
        self.logins.append(tuple(part.decode() for part in data))
        return AuthResult(success=not self.refusal, handled=False, message=self.refusal)

    async def auth_XOAUTH2(self, server, arguments):
        answer = b64decode(arguments[1]) if arguments[1:] else await server.challenge_auth("")
        login = re.fullmatch(rb"user=(.*)\x01auth=Bearer (.*)\x01\x01", answer).groups()
        return self.authenticate(server, None, None, "XOAUTH2", login)

    async def handle_DATA(self, server, session, envelope):
        if self.reply.startswith("250"):
            self.names.append(session.host_name)
            self.envelopes.append((envelope.mail_from, *envelope.rcpt_tos))
            self.mails.append(message_from_bytes(envelope.content, policy=policy.default))
        await asyncio.sleep(self.seconds)
        return self.reply

    def table(self, more='security = "none"'):
        place = f'host = "127.0.0.1"\nport = {self.port}'
        return f'[mail]\n{place}\nsender = "lifemon@example.com"\n{more}\n'


@contextmanager
def mail_server(**options):
    mailbox = Mailbox(free_port())
    options = {"authenticator": mailbox.authenticate, "auth_require_tls": False} | options
    server = Controller(
        mailbox, "127.0.0.1", mailbox.port, server_hostname="test", ready_timeout=30, **options
    )
    server.start()
    try:
        yield mailbox
    finally:
        server.stop()


def sender_to(address, mail=None):
    (send,) = prepare([Destination(address, mail)]).values()
    return send
