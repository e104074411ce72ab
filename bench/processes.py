"""Runs programs for the benchmarks: servers on one core, and generators on the other."""

import contextlib
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator

ROOT = Path(__file__).resolve().parent.parent
# The variable SORTIE names another build to measure.
SORTIE = os.environ.get("SORTIE", str(ROOT / "sortie"))
CORES = sorted(os.sched_getaffinity(0))
SERVER_CORE = ["taskset", "-c", str(CORES[0])]
GENERATOR_CORE = ["taskset", "-c", str(CORES[-1])]
ENVIRONMENT = {k: v for k, v in os.environ.items() if not k.lower().endswith("_proxy")}
ENVIRONMENT["PATH"] += ":/usr/sbin"


@dataclass
class Usage:
    """What one process printed and cost."""

    out: str
    err: str
    wall: float
    rss_mb: float


def need(*programs: str) -> None:
    missing = [p for p in programs if not shutil.which(p, path=ENVIRONMENT["PATH"])]
    if missing:
        sys.exit(f"bench: {', '.join(missing)} not found; bench/README.md names the packages")


def measure(command: list[str], stdin: str = "") -> Usage:
    """Runs a command to its end. GNU time gives its peak memory, without this process's own."""
    with tempfile.NamedTemporaryFile("r") as cost:
        start = time.perf_counter()
        done = subprocess.run(["time", "-f", "%M", "-o", cost.name, *command], input=stdin,
                              capture_output=True, text=True, env=ENVIRONMENT, timeout=600, check=False)
        wall = time.perf_counter() - start
        if done.returncode:
            sys.exit(f"bench: {' '.join(command)} failed:\n{done.stderr}")
        rss = int(cost.read())
    return Usage(done.stdout, done.stderr, wall, rss / 1024)


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextlib.contextmanager
def server(command: list[str], port: int, log: int | None = None) -> Iterator[subprocess.Popen[bytes]]:
    """Runs a server on the server's core, from when it listens until the block ends."""
    process = subprocess.Popen(SERVER_CORE + command, env=ENVIRONMENT, stderr=log)
    try:
        for _ in range(200):
            with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port), 1):
                break
            time.sleep(0.05)
        yield process
    finally:
        process.terminate()
        process.wait()
