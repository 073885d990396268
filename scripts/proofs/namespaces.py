"""Runs a rank in each of several network namespaces, joined by a bridge in one more, so that they talk over TCP.

Needs root, iproute2 and MPICH. The machine's own network is left alone. With `--run`, a command of yours is run instead
of the check, with the variable LAUNCHER set to words that start ranks in the namespaces.
"""

import json
import os
import shlex
import tempfile
from contextlib import ExitStack
from pathlib import Path

from harness import COOP, arguments, check, compile_first, output_of

from coop import checkpoint
from coop.islands.mpi.launcher import matching_launcher

PREFIX = f"coop{os.getpid()}"
SUBNET = "10.77.0"
# Stands in for ssh: the host's last number names its namespace.
REMOTE_SHELL = f"""#!/bin/sh
while [ "${{1#-}}" != "$1" ]; do shift; done
host={PREFIX}-${{1##*.}}
shift
exec nsenter --net="/run/netns/$host" sh -c "$*"
"""


def build_network(hosts: range, stack: ExitStack) -> None:
    hub = f"{PREFIX}-hub"
    for namespace in hub, *(f"{PREFIX}-{host}" for host in hosts):
        output_of("ip", "netns", "add", namespace)
        stack.callback(output_of, "ip", "netns", "delete", namespace)
        output_of("ip", "-n", namespace, "link", "set", "lo", "up")
    output_of("ip", "-n", hub, "link", "add", "switch", "up", "type", "bridge")
    for host in hosts:
        namespace, port = f"{PREFIX}-{host}", f"port{host}"
        output_of("ip", "-n", hub, "link", "add", port, "type", "veth", "peer", "name", "eth0", "netns", namespace)
        output_of("ip", "-n", hub, "link", "set", port, "master", "switch", "up")
        output_of("ip", "-n", namespace, "address", "add", f"{SUBNET}.{host}/24", "dev", "eth0")
        output_of("ip", "-n", namespace, "link", "set", "eth0", "up")


def bytes_sent(host: int) -> int:
    (link,) = json.loads(output_of("ip", "-n", f"{PREFIX}-{host}", "-json", "-statistics", "link", "show", "eth0"))
    return link["stats64"]["tx"]["bytes"]


def main() -> None:
    options = arguments(__doc__, hosts=3, seconds=10, instance="ta081", run="")
    compile_first(options.instance, options.solvers)
    hosts = range(1, options.hosts + 1)
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        build_network(hosts, stack)
        shell, path = Path(folder, "ssh"), Path(folder, "run.h5")
        shell.write_text(REMOTE_SHELL)
        shell.chmod(0o755)
        launch = ["nsenter", f"--net=/run/netns/{PREFIX}-1", matching_launcher("MPICH")]
        launch += ["-launcher", "ssh", "-launcher-exec", shell, "-iface", "eth0"]
        launch += ["-hosts", ",".join(f"{SUBNET}.{host}" for host in hosts)]
        solve = ["solve", options.instance, "--solvers", options.solvers, "--time", options.seconds]
        tcp_only = {"MPIR_CVAR_NOLOCAL": "1", "FI_PROVIDER": "tcp", "UCX_TLS": "tcp,self"}
        if options.run:
            launcher = shlex.join(["env", *map("=".join, tcp_only.items()), *map(str, launch)])
            print(output_of(*shlex.split(options.run), env=os.environ | {"LAUNCHER": launcher}), end="")
            check(all(map(bytes_sent, hosts)), f"the interfaces carried {sum(map(bytes_sent, hosts)):,} bytes")
            return
        words = [*launch, "-n", len(hosts), *COOP, *solve, "--checkpoint", path]
        output_of(*words, env=os.environ | tcp_only, timeout=options.seconds + 120)
        all_stats = [snapshot.stats for snapshot in checkpoint.read(path).snapshots.values()]
        for host, stats in zip(hosts, all_stats, strict=True):
            counted, on_wire = sum(channel.bytes_sent for channel in stats.traffic.values()), bytes_sent(host)
            check(on_wire > counted > 0, f"rank {stats.rank} sent {counted} bytes, and its interface carried {on_wire}")
        adopted = sum(sum(stats.adopted_from.values()) for stats in all_stats)
        check(adopted, f"{adopted} migrants from other namespaces were adopted")


if __name__ == "__main__":
    main()
