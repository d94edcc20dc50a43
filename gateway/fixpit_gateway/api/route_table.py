"""The table of routes. A route is a plain typed function; its annotations drive both decoding and the OpenAPI text.

Its first argument is the Context. `body` and `query` are decoded into their types, and the rest come from the path.
"""

from collections.abc import Callable, Iterable
from itertools import islice
from typing import Annotated, Any, Generic, NamedTuple, TypeVar

from msgspec import Meta, Struct

Handler = TypeVar("Handler", bound=Callable[..., Any])
Item = TypeVar("Item")
Thing = TypeVar("Thing")


class Route(NamedTuple):
    method: str
    path: str
    handler: Callable[..., Any]


ROUTES: list[Route] = []


def route(method: str, path: str) -> Callable[[Handler], Handler]:
    def register(handler: Handler) -> Handler:
        ROUTES.append(Route(method, f"/api{path}", handler))
        return handler

    return register


class Body(Struct, forbid_unknown_fields=True, kw_only=True):
    pass


class Paging(Body):
    limit: Annotated[int, Meta(ge=1, le=1000, description="The most items to return.")] = 100
    after: Annotated[int, Meta(ge=0, description="The `next` of the page before.")] | None = None


class History(Paging):
    newest_first: bool = False


class Page(Struct, Generic[Item]):
    items: list[Item]
    next: Annotated[int | None, Meta(description="Pass this as `after` for the next page; null on the last.")]


def page(query: Paging, numbered: Iterable[tuple[int, Thing]], view: Callable[[Thing], Item]) -> Page[Item]:
    """`numbered` rises by number, or falls if the query asks for the newest first."""
    after, sign = query.after, -1 if isinstance(query, History) and query.newest_first else 1
    wanted = (pair for pair in numbered if after is None or sign * pair[0] > sign * after)
    found = list(islice(wanted, query.limit + 1))
    return Page([view(thing) for _, thing in found[: query.limit]], found[-2][0] if len(found) > query.limit else None)


def in_order(query: History, things: Any) -> Any:
    return reversed(things) if query.newest_first else things
