"""Knowing a request that has been entered before."""

from lifemon.records.ledger import Entry
from lifemon.store.entries import select_entries
from lifemon.store.schema import ledger
from lifemon.store.transaction import TestTransaction


def entry_of_request(transaction: TestTransaction, mark: str) -> Entry | None:
    """The person's entry whose subject begins with `mark`."""
    found = select_entries(
        transaction.connection,
        ledger,
        ledger.c.test == transaction.test,
        ledger.c.file.is_(None),
        ledger.c.subject.startswith(mark, autoescape=True),
    )
    return next(iter(found), None)
