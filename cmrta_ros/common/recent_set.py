"""Remembering what came lately, in bounded memory."""

from collections import OrderedDict
from collections.abc import Hashable, Iterable, Iterator
from typing import Generic, TypeVar

_Item = TypeVar("_Item", bound=Hashable)


class RecentSet(Generic[_Item]):
    """A set that forgets its oldest item when it holds more than `size`."""

    def __init__(self, size: int, items: Iterable[_Item] = ()) -> None:
        self._size = size
        self._items: OrderedDict[_Item, None] = OrderedDict.fromkeys(items)

    def add(self, item: _Item) -> bool:
        """Add `item`, and return whether it was new."""
        if item in self._items:
            return False
        self._items[item] = None
        if len(self._items) > self._size:
            self._items.popitem(last=False)
        return True

    def __contains__(self, item: object) -> bool:
        return item in self._items

    def __iter__(self) -> Iterator[_Item]:
        return iter(self._items)
