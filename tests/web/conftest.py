from contextlib import closing

import pytest

from lifemon.store.database import Database
from lifemon.store.store import Store
from tests.reports.browser import browser, page
from tests.web.site import Site

__all__ = ["browser", "page", "site"]


@pytest.fixture
def site(tmp_path):
    with closing(Store(Database("lifemon.db", tmp_path))) as store:
        yield Site(store)
