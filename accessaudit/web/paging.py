"""Pages of a list that may have millions of rows."""

from functools import cached_property
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet

COUNTED = 10_000  # and as many again each time that paging gets that far


class Pages(Paginator):
    """Counts only so far, and joins the related tables to the rows of one page alone."""

    object_list: QuerySet
    _limit = COUNTED

    def get_page(self, number: Any) -> Page:
        wanted = int(number) if str(number).isdecimal() and len(str(number)) < 10 else 1
        self._limit = (wanted * self.per_page // COUNTED + 1) * COUNTED
        page = super().get_page(max(wanted, 1))
        start = (page.number - 1) * self.per_page
        ids = self.object_list.values_list("pk", flat=True)[start : start + self.per_page]
        page.object_list = list(self.object_list.filter(pk__in=list(ids)))
        return page

    @cached_property
    def _found(self) -> int:
        return self.object_list.order_by().values("pk")[: self._limit + 1].count()

    @cached_property
    def count(self) -> int:
        return min(self._found, self._limit)

    @property
    def has_more(self) -> bool:
        """Whether there are rows beyond `count`."""
        return self._found > self._limit
