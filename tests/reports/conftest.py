from tests.reports.browser import browser, page

__all__ = ["browser", "page"]
