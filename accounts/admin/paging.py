"""Pages through a list that grows for ever, at a cost that does not grow with it."""

from functools import cached_property
from typing import Any

from django.contrib.admin.views.main import PAGE_VAR
from django.core.paginator import Paginator
from django.http import HttpRequest

PAGES_AHEAD = 100


class _MoreThan(int):
    """A count that was broken off. Wherever the admin prints it, it says so."""

    def __str__(self) -> str:
        return f"Over {self - 1:,}"


class CountingAhead(Paginator):
    """Counts only so many pages beyond the one that is shown. Each further page can still be reached."""

    def __init__(self, request: HttpRequest, rows: Any, per_page: int) -> None:
        super().__init__(rows, per_page)
        asked = request.GET.get(PAGE_VAR, "")
        page = int(asked) if asked.isdecimal() and len(asked) < 10 else 1
        self.rows, self.most = rows, (page - 1 + PAGES_AHEAD) * per_page

    @cached_property
    def count(self) -> int:
        counted: int = self.rows.order_by()[: self.most + 1].count()
        return _MoreThan(counted) if counted > self.most else counted
