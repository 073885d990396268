"""A user's script for mpirun: it runs the named scenarios in turn, and rank 0 prints what came of them as JSON."""

import json
import os
import random
import signal
import sys
import threading
from pathlib import Path
from unittest import mock

from mpi4py import MPI

import coop
from coop import FlowShop, checkpoint
from coop.islands.island.state_codec import unpack
from coop.islands.mpi.transport import Channel, Transport
from coop.solvers.beam.iterative_beam import IterativeBeam
from tests.plain import random_shop
from tests.processes import TIMEOUT, wait_until
from tests.toy import SHOP, Crasher, Idler, Toy, until

COMM = MPI.COMM_WORLD
QUICK = {"migration": {"warm_up": 0.1, "interval": 0.2}}
EAGER_SHARING = {"branch-and-bound": {"least_shared": 0}}
ONE_FINDER = [Toy, *[Idler] * (COMM.size - 1)]


def outline(result):
    islands = [vars(island) | {"convergence": None} for island in result.islands]
    return {"value": result.value, "sequence": result.sequence, "stopped_by": result.stopped_by, "islands": islands}


def marked(event):
    """How many ranks have left a file to say so."""
    return len(list(Path().glob(f"{event}-*")))


def spread(topology="chord"):
    """Goes on until every idler has adopted a migrant."""

    class Adopter(Idler):
        def offer(self, migrant):
            if adopted := super().offer(migrant):
                Path(f"{topology}-{COMM.rank}").touch()
            return adopted

    solvers = [until(lambda: marked(topology) == COMM.size - 1, Toy), *[Adopter] * (COMM.size - 1)]
    config = {"migration": QUICK["migration"] | {"topology": topology}}
    return outline(coop.solve(SHOP, time=TIMEOUT, seed=1, solvers=solvers, config=config))


def ring():
    return spread("ring")


def apart():
    return outline(coop.solve(SHOP, iterations=400, seed=1, solvers=ONE_FINDER, config=QUICK, migration=False))


def same_everywhere():
    results = COMM.allgather(outline(coop.solve(SHOP, iterations=50, solvers=Toy, migration=False)))
    return [result == results[0] for result in results], results[0]


def target():
    value = SHOP.evaluate(SHOP.solution(range(SHOP.jobs)).order) - 20
    return outline(coop.solve(SHOP, target=value, time=TIMEOUT, solvers=ONE_FINDER[::-1], migration=False)), value


def proof():
    class Prover(Idler):
        name = "prover"
        lower_bound = property(lambda self: self.best.value if self.done > 20 else 0)

    return outline(coop.solve(SHOP, time=TIMEOUT, solvers=[*[Idler] * (COMM.size - 1), Prover]))


def halves():
    half = COMM.Split(COMM.rank % 2)
    result = coop.solve(SHOP, iterations=20, seed=COMM.rank, solvers=Toy, comm=half)
    return COMM.allgather([len(result.islands), result.seed])


def deterministic():
    class Interrupted(Toy):
        def step(self):
            super().step()
            if self.done == 170 and COMM.rank == COMM.size - 1:
                os.kill(os.getpid(), signal.SIGUSR1)

    def solve(solver, iterations, **options):
        config = QUICK | {"toy": {"pause": 0.0, "patience": 60}}
        return coop.solve(
            SHOP, iterations=iterations, seed=3, solvers=solver, deterministic=True, config=config, **options
        )

    unbroken = [outline(solve(Toy, 420)) for _ in range(2)]
    stopped = solve(Interrupted, 420, checkpoint="signal.h5")
    solve(Toy, 230, checkpoint="limit.h5")
    resumed = [coop.resume("signal.h5", solvers=Toy), coop.resume("limit.h5", solvers=Toy, iterations=190)]
    return stopped.stopped_by, [*unbroken, *map(outline, resumed)]


def failure():
    try:
        coop.solve(SHOP, time=TIMEOUT, solvers=[*[Toy] * (COMM.size - 1), Crasher], checkpoint="failed.h5")
    except Exception as error:
        return COMM.allgather(f"{type(error).__name__}: {error}"), coop.load("failed.h5").stopped_by


def paused():
    """Rank 1 is stopped from its first iteration until all the others have done their last."""
    pid, iterations = COMM.allgather(os.getpid())[1], 500

    class Staged(Toy):
        def step(self):
            if self.done == 0 and COMM.rank == 1:
                Path("paused").touch()
                os.kill(pid, signal.SIGSTOP)
            wait_until(Path("paused").exists)
            super().step()
            if self.done == iterations - 1:
                Path(f"finished-{COMM.rank}").touch()

    def wake():
        wait_until(lambda: marked("finished") == COMM.size - 1)
        wait_until(lambda: "(stopped)" in Path(f"/proc/{pid}/status").read_text())
        os.kill(pid, signal.SIGCONT)

    if COMM.rank == 0:
        threading.Thread(target=wake).start()
    config = {"migration": {"warm_up": 0, "interval": 0.001}}
    return outline(coop.solve(SHOP, iterations=iterations, solvers=Staged, config=config))


def large_states():
    coop.solve(SHOP, iterations=10, solvers=Toy, config={"toy": {"ballast": 5 * 2**20}}, checkpoint="large.h5")
    result = coop.resume("large.h5", iterations=10, solvers=Toy)
    sizes = [len(snapshot.state) for snapshot in checkpoint.read("large.h5", with_states=True).snapshots.values()]
    return outline(result), sizes


def parts():
    """With a small limit on a part: messages shorter than it, as long as one or two, and far longer."""
    sizes = [*range(1000 - 30, 1000), *range(2000 - 30, 2000), 100_000]  # pickle adds some bytes
    messages = [random.Random(size).randbytes(size) for size in sizes]
    counts = []

    class Counting(MPI.Intracomm):
        def Issend(self, part, *address):
            counts.append(len(part))
            return super().Issend(part, *address)

    with mock.patch("coop.islands.mpi.transport._PART_BYTES", 1000):
        transport = Transport(COMM)
        transport._comm = Counting(transport._comm)
        for message in messages:
            for channel in Channel.UP, Channel.DOWN:
                transport.send(1 - COMM.rank, channel, message)
        received = [
            [transport.receive(1 - COMM.rank, channel) for _ in sizes] for channel in (Channel.UP, Channel.DOWN)
        ]
        transport.close()
    return received == [messages] * 2, min(counts), max(counts)


def drain():
    """How many of the messages that wait for it rank 0 gets from one poll."""
    transport = Transport(COMM)
    COMM.Barrier()
    if COMM.rank:
        for channel in Channel:
            transport.send(0, channel, "message")
        Path(f"sent-{COMM.rank}").touch()  # a barrier would make MPI take the messages in
    wait_until(lambda: marked("sent") == COMM.size - 1)
    transport.poll()
    messages = sum(len(transport.take(channel)) for channel in Channel)
    transport.close()
    return messages, len(Channel) * (COMM.size - 1)


def shared_tree():
    """The nodes of a fixed tree: at one go, in lockstep, and with a stop on the way and a resume on fewer ranks."""
    shop = FlowShop(random_shop(1, 17, 20).times)
    optimum = coop.solve(shop, time=TIMEOUT, solvers="branch-and-bound")
    options = {"cutoff": optimum.value, "solvers": "branch-and-bound", "config": EAGER_SHARING, "memory": "1M"}
    results = [coop.solve(shop, deterministic=deterministic, **options) for deterministic in (False, True)]
    stopped = coop.solve(shop, iterations=4, checkpoint="tree.h5", deterministic=True, **options)
    fewer = COMM.Split(COMM.rank < 2)
    results.append(coop.resume("tree.h5", iterations=10**9, comm=fewer) if COMM.rank < 2 else stopped)
    return {
        "optimal": optimum.optimal,
        "bounds": [result.lower_bound - optimum.value for result in results],
        "nodes": [result.proof.nodes for result in [*results, stopped]],
    }


def shared_beam():
    """One pass, which a signal stops in its middle and two ranks then finish. Also its stored nodes' first jobs."""

    class Interrupted(IterativeBeam):
        def advance(self, work, until_iteration):
            super().advance(min(work, 10**6), until_iteration)
            if self.search.depth >= 40 and COMM.rank == COMM.size - 1:
                os.kill(os.getpid(), signal.SIGUSR1)

    shop, config = FlowShop(random_shop(1, 300, 10).times), {"beam": {"guide": "path", "first_width": 2000}}
    stopped = coop.solve(shop, iterations=1, solvers=Interrupted, config=config, checkpoint="beam.h5")
    snapshots = checkpoint.read("beam.h5", with_states=True).snapshots.values()
    paths = [unpack(snapshot.state)[1][0]["paths"] for snapshot in snapshots]
    fewer = COMM.Split(COMM.rank < 2)
    resumed = coop.resume("beam.h5", iterations=1, solvers=IterativeBeam, comm=fewer) if COMM.rank < 2 else stopped
    return outline(stopped), [some[:, :20:2].tolist() for some in paths], outline(resumed)


if __name__ == "__main__":
    outcomes = {name: globals()[name]() for name in sys.argv[1:]}
    if COMM.rank == 0:
        print(json.dumps(outcomes))
