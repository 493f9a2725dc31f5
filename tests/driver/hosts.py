"""Hosts for MPI on one machine: network namespaces, joined by veth pairs to a bridge.

The bridge has a namespace of its own, the hub, where mpirun runs. So the machine's own network is
neither changed nor reachable. No namespace has a name: each lasts as long as a process that waits
on a pipe from this one, so none outlives the tests, even if they are killed.
"""

import os
import shlex
import shutil
import subprocess
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest

SUBNET = "192.0.2"  # reserved for examples by RFC 5737
# Debian keeps ip off the PATH of ordinary users.
ENVIRONMENT = {"PATH": f"{os.environ['PATH']}:/usr/sbin:/sbin"}


@dataclass
class Host:
    address: str
    pid: int
    enter: list  # the words that put a command on this host

    def shell(self, script):
        subprocess.run([*self.enter, "sh", "-ec", script], env=ENVIRONMENT, check=True)

    def counters(self):
        """The bytes sent and received on eth0, as the kernel has counted them."""
        table = Path(f"/proc/{self.pid}/net/dev").read_text()
        fields = table.partition("eth0:")[2].split()
        return int(fields[8]), int(fields[0])


@dataclass
class Network:
    hub: Host
    hosts: list
    agent: Path

    def mpirun(self, words, ranks_a_host=1):
        """Ranks talk by TCP alone. Those of a host have successive numbers."""
        parameters = {
            "plm_rsh_agent": self.agent,
            "plm_rsh_no_tree_spawn": 1,
            "pml": "ob1",
            "btl": "self,tcp",
            "btl_tcp_if_include": f"{SUBNET}.0/24",
            "oob_tcp_if_include": f"{SUBNET}.0/24",
            "mpi_yield_when_idle": 1,
        }
        places = ",".join(f"{host.address}:{ranks_a_host}" for host in self.hosts)
        launcher = f"mpirun -q --allow-run-as-root --bind-to none --timeout 100 --host {places}"
        launcher += f" -n {ranks_a_host * len(self.hosts)}"
        settings = [word for pair in parameters.items() for word in ("--mca", *map(str, pair))]
        return subprocess.run(
            [*self.hub.enter, *launcher.split(), *settings, *words],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=120,
            check=False,
        )


def find_rights():
    """The options that unshare needs here: none for root, else those of a user namespace."""
    for program in ("ip", "unshare", "nsenter"):
        if not shutil.which(program, path=ENVIRONMENT["PATH"]):
            pytest.skip(f"{program} is not installed")
    trial = "ip link add name br0 type bridge; ip link add name port0 type veth peer name eth0"
    for rights in ([], ["--user", "--map-root-user"]):
        words = ["unshare", *rights, "--net", "--uts", "sh", "-ec", trial]
        done = subprocess.run(words, env=ENVIRONMENT, capture_output=True, text=True, check=False)
        if done.returncode == 0:
            return rights
    pytest.skip(f"cannot make a network namespace with a bridge and veth: {done.stderr.strip()}")


def start_host(stack, address, unshare, as_user):
    words = [*unshare, "--net", "--uts", "sh", "-c", "echo ready; exec cat"]
    holder = subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    stack.enter_context(holder)
    # Until it speaks, the process may still be in the machine's own namespaces.
    if holder.stdout.readline() != b"ready\n":
        raise OSError(f"{shlex.join(words)} failed")
    user = ["--user", "--preserve-credentials"] if as_user else []
    host = Host(address, holder.pid, ["nsenter", f"--target={holder.pid}", *user, "--net", "--uts"])
    # MPI tells machines apart by their names, and a name that is an address needs no resolver.
    host.shell(f"hostname {address}; ip link set lo up")
    return host


def write_agent(path, hosts):
    """Open MPI calls this in place of ssh, with a host and then a command for its shell."""
    cases = "".join(
        f'{host.address}) shift; exec nsenter --target={host.pid} --net --uts sh -c "$*" ;;\n'
        for host in hosts
    )
    path.write_text(f"#!/bin/sh\ncase $1 in\n{cases}esac\nexit 1\n")
    path.chmod(0o755)
    return path


@contextmanager
def network_of(count, folder):
    rights = find_rights()
    with ExitStack() as stack:
        hub = start_host(stack, f"{SUBNET}.254", ["unshare", *rights], bool(rights))
        hub.shell(f"ip link add name br0 up type bridge; ip address add {hub.address}/24 dev br0")
        hosts = []
        for i in range(1, count + 1):
            host = start_host(stack, f"{SUBNET}.{i}", [*hub.enter, "unshare"], bool(rights))
            hub.shell(
                f"ip link add name port{i} up master br0 type veth peer name eth0 netns {host.pid}"
            )
            host.shell(f"ip address add {host.address}/24 dev eth0; ip link set eth0 up")
            hosts.append(host)
        yield Network(hub, hosts, write_agent(folder / "agent", hosts))
