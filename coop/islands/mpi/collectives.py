"""Collective operations along a tree of ranks. A rank sleeps while it waits."""

import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar

from coop.islands.mpi import tree
from coop.islands.mpi.failure import Failure, earliest, place_of
from coop.islands.mpi.library import world_communicator
from coop.islands.mpi.transport import Channel, Transport

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm

Item = TypeVar("Item")


class RankGroup:
    def __init__(self, transport: Transport) -> None:
        self.transport = transport
        self.rank, self.size = transport.rank, transport.size
        self.parent = tree.parent(self.rank)
        self.children = tree.children(self.rank, self.size)
        self.failure: Failure | None = None
        self.failed_together = False
        self._error: BaseException | None = None

    def broadcast(self, item: Any) -> Any:
        """Rank 0's item."""
        if self.rank:
            item = self.transport.receive(self.parent, Channel.DOWN)
        for child in self.children:
            self.transport.send(child, Channel.DOWN, item)
        self.transport.flush()
        return item

    def scatter(self, items: dict[int, Item]) -> Item | None:
        """What rank 0's items hold for this rank."""
        if self.rank:
            items = self.transport.receive(self.parent, Channel.DOWN)
        for child in self.children:
            theirs = {rank: item for rank, item in items.items() if tree.descends(rank, child)}
            self.transport.send(child, Channel.DOWN, theirs)
        self.transport.flush()
        return items.get(self.rank)

    def reduce(self, item: Item, combine: Callable[[Item, Item], Item]) -> Item:
        """On rank 0, all ranks' items combined, always in the same order."""
        for child in self.children:
            item = combine(item, self.transport.receive(child, Channel.UP))
        if self.rank:
            self.transport.send(self.parent, Channel.UP, item)
            self.transport.flush()
        return item

    def gather(self, item: Item) -> dict[int, Item]:
        return self.reduce({self.rank: item}, lambda ours, theirs: ours | theirs)

    @contextmanager
    def guard(self) -> Iterator[None]:
        """Holds an error back as `failure`, so that the ranks can stop together."""
        try:
            yield
        except (Exception, SystemExit) as error:
            if self.failure is None:
                self.failure, self._error = Failure.of(self.rank, error), error

    @contextmanager
    def together(self) -> Iterator[None]:
        """Waits for all ranks to get through the block. If one did not, all raise."""
        with self.guard():
            yield
        if failure := self.broadcast(self.reduce(self.failure, earliest)):
            self.fail(failure)

    def fail(self, failure: Failure) -> NoReturn:
        """To be called by all ranks."""
        self.failed_together = True
        failure.raise_on(self.rank, self.size, self._error)


@contextmanager
def joined(comm: "Intracomm | None" = None) -> Iterator[RankGroup]:
    """The ranks of an mpi4py communicator: by default, all that the launcher started."""
    group = RankGroup(Transport(world_communicator() if comm is None else comm))
    try:
        yield group
    except BaseException:
        if group.size > 1 and not group.failed_together:  # the others would wait for ever
            print(f"{traceback.format_exc()}This happened to {place_of(group.rank)}.", file=sys.stderr, flush=True)
            group.transport.abort()
        raise
    finally:
        group.transport.close()
