"""Lists are paged by cursor: pass a reply's `next_cursor` as `cursor` until it is null."""

from collections.abc import Callable
from typing import Annotated, Generic, Literal, TypeVar

from fastapi import Query
from typing_extensions import TypedDict

Item = TypeVar("Item")

_ABOUT_CURSOR = "The `next_cursor` of the page before."
Limit = Annotated[int, Query(ge=1, le=1000)]
NameCursor = Annotated[
    str, Query(max_length=200, pattern=r"^[^\x00-\x1f]*$", description=_ABOUT_CURSOR)
]
NumberCursor = Annotated[int | None, Query(ge=1, lt=2**31, description=_ABOUT_CURSOR)]
Order = Annotated[Literal["asc", "desc"], Query(description="`desc` gives the newest first.")]

DEFAULT_LIMIT = 100


class Page(TypedDict, Generic[Item]):
    """One page of a list. `next_cursor` is null on the last page."""

    items: list[Item]
    next_cursor: str | None


def paged(items: list[Item], limit: int, cursor_of: Callable[[Item], object]) -> Page[Item]:
    """Build a page from up to `limit + 1` items. The extra item shows that there are more."""
    has_more = len(items) > limit
    return {
        "items": items[:limit],
        "next_cursor": str(cursor_of(items[limit - 1])) if has_more else None,
    }
