"""A dashboard on a real store, with the daemon's part played by the test."""

from contextlib import contextmanager

from lifemon.config.model import Config
from lifemon.config.web import Web
from lifemon.service.browser.editing import Editing
from lifemon.service.queries import TestQueries
from lifemon.store.assessments import StoredAssessment
from lifemon.store.outbox import Addressee, QueuedMessage, enqueue
from lifemon.web.app import create_app
from lifemon.web.server import Server
from tests.reports import cases


class Site:
    def __init__(self, store):
        self.store, self.stuck, self.drawings = store, None, 0

    def publish(self, assessment, entries=()):
        name = assessment.status.test
        self.store.register(name, cases.NOW, owner="owner", home="another machine")
        with self.store.write(name) as transaction:
            transaction.append(entries, cases.NOW)
            transaction.save_assessment(StoredAssessment.of(assessment), "{}")

    def fail_to_deliver(self, test, kind="stop"):
        to = Addressee("lab", "digest", "route", "lab@example.com")
        with self.store.database.write() as connection:
            enqueue(connection, QueuedMessage(f"{kind}-1", test, kind, cases.NOW, "{}", [to]))
        delivery = self.store.outbox.pending()[-1]
        self.store.outbox.failed(delivery, cases.NOW, "connection refused", due=cases.NOW)
        return delivery

    def app(self, web=None, **options):
        config = Config(web=web or Web()).located_at(self.store.database.file.with_suffix(".toml"))
        options.setdefault("editing", Editing(self.store, config, lambda: None))
        return create_app(
            TestQueries(self.store),
            web or Web(),
            health=lambda: self.stuck,
            draw=self._draw,
            **options,
        )

    def client(self, **web):
        return self.app(Web(**web)).test_client()

    @contextmanager
    def serving(self, **options):
        web = Web(listen="127.0.0.1:0", **options)
        server = Server(self.app(web), web)
        server.start()
        try:
            yield server
        finally:
            server.stop()

    def _draw(self, function, *args, **kwargs):
        self.drawings += 1
        return function(*args, **kwargs)
