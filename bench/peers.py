"""The load testers that users would pick instead, each in a closed loop with its best settings for one core."""

import csv
import hashlib
import io
import json
import re
import shutil
import socket
import struct
import subprocess
import sys
import tempfile
import zipfile
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Iterable, Iterator
from xml.sax.saxutils import escape

from harness import GENERATOR_CORE, ROOT, Bench, Usage, measure, need

SOURCES = ROOT / "bench" / "peers"
INSTALLED = ROOT / "bench" / "target" / "peers"

RECORDS = {
    "hey": "status and six timings, in memory, for the first million",
    "autocannon": "latency into a histogram, and counts of statuses and bytes",
    "Gatling": "name, start and end in ms, success and any error, in a binary file",
    "JMeter": "name, start and latency in ms, status, success and size, in a CSV file",
}

JVM = [
    "-XX:+UseSerialGC",  # One core leaves nothing for a concurrent collector to run on.
    "-Xms256m", "-Xmn128m", "-Xmx1g",  # Room to collect seldom, without a needlessly large resident size.
    "-XX:TieredStopAtLevel=1",  # In a run of seconds, the optimising compiler would take the only core from the load.
    "-XX:-UsePerfData",  # Nothing monitors the JVM.
]

Sample = tuple[int, int, bool]
"""A request's start and end in milliseconds, and whether it succeeded."""


@dataclass
class Peer:
    """One peer's run. The rate is over the time spent sending, and the CPU is the whole process's, with its start-up."""

    rate: float
    cpu_us: float
    rss_mb: float


def hey(bench: Bench, url: str, connections: int) -> Peer:
    need("hey")
    usage = measure([*GENERATOR_CORE, "env", "GOGC=400",  # Collects garbage a quarter as often.
                     "hey", "-cpus", "1", "-c", str(connections), "-z", f"{bench.seconds}s",
                     "-disable-compression", "-disable-redirects", url])  # Asks for no gzip, and follows nothing.
    statuses = re.findall(r"\[(\d+)\]\s+\d+ responses", usage.out)
    if "Error distribution" in usage.out or any(not status.startswith("2") for status in statuses):
        sys.exit(f"bench: hey had failed requests:\n{usage.out.partition('Status code distribution:')[2].strip()}")
    # The counts of statuses stop at a million, and the rate does not.
    seconds, rate = (float(re.findall(rf"{name}:\s+([\d.]+)", usage.out)[0]) for name in ("Total", "Requests/sec"))
    return _peer("hey", usage, round(rate * seconds), 0, seconds)


def autocannon(bench: Bench, url: str, connections: int) -> Peer:
    need("node")
    # No workers, as there is one core, and no pipelining, which would put more requests in flight than the others have.
    usage = measure([*GENERATOR_CORE, "node", "--min-semi-space-size=32", "--max-semi-space-size=32",  # Fewer collections.
                     str(_installed("autocannon") / "node_modules/autocannon/autocannon.js"),
                     "-c", str(connections), "-d", str(bench.seconds), "--json", "--no-progress", url])
    result = json.loads(usage.out)
    # It stops at the first of its one-second samples after the duration, so it may send for a second longer.
    start, finish = (datetime.fromisoformat(result[name]).timestamp() for name in ("start", "finish"))
    return _peer("autocannon", usage, result["2xx"], result["errors"] + result["non2xx"], finish - start)


def gatling(bench: Bench, url: str, connections: int) -> Peer:
    """The files in peers/gatling have its other settings, and turn off its three requests to outside hosts."""
    home = _installed("gatling")
    with tempfile.TemporaryDirectory(dir=bench.folder) as folder:
        usage = measure([*_java(Path(folder)), "--add-opens=java.base/java.lang=ALL-UNNAMED",  # Its log's writer needs this.
                         "-Dio.netty.eventLoopThreads=1",  # Netty would start two on one core.
                         "-Dio.netty.leakDetection.level=disabled",  # No sampling of buffers.
                         f"-Durl={url}", f"-Dconnections={connections}", f"-Dseconds={bench.seconds}",
                         "-cp", f"{home}:{home}/lib/*", "ClosedLoop",
                         "--simulation", "ClosedLoop", "--no-reports", "--results-folder", folder])
        return _summed("Gatling", usage, _gatling_log(next(Path(folder).glob("*/simulation.log"))))


def jmeter(bench: Bench, url: str, connections: int) -> Peer:
    """Runs without the GUI or a report. The files in peers/jmeter have its other settings."""
    home = _installed("jmeter")
    with tempfile.TemporaryDirectory(dir=bench.folder) as folder:
        plan, results, log = (Path(folder) / name for name in ("plan.jmx", "results.csv", "jmeter.log"))
        plan.write_text((home / "plan.jmx").read_text().format(url=escape(url), connections=connections, seconds=bench.seconds))
        usage = measure([*_java(Path(folder)), "-Djava.awt.headless=true", "-jar", str(home / "bin/ApacheJMeter.jar"),
                         "-n", "-t", str(plan), "-q", str(home / "bench.properties"), "-l", str(results), "-j", str(log), "-LWARN"])
        if not results.exists():
            sys.exit(f"bench: JMeter did not run:\n{usage.out}{usage.err}")
        with results.open(newline="") as lines:
            return _summed("JMeter", usage, ((int(row["timeStamp"]), int(row["timeStamp"]) + int(row["elapsed"]), row["success"] == "true")
                                             for row in csv.DictReader(lines)))


def install() -> None:
    """Fetches the peers that Debian does not supply, unless they are there and their files in peers/ are unchanged."""
    for name in INSTALLERS:
        _installed(name)


def _java(folder: Path) -> list[str]:
    """A JVM that keeps its preferences in the folder, and can resolve no name but this machine's."""
    need("java")
    (folder / "hosts").write_text(f"127.0.0.1 localhost {socket.gethostname()}\n")
    return [*GENERATOR_CORE, "java", *JVM, f"-Djdk.net.hosts.file={folder / 'hosts'}", f"-Djava.util.prefs.userRoot={folder}"]


def _peer(name: str, usage: Usage, succeeded: int, failed: int, seconds: float) -> Peer:
    if failed or not succeeded:
        sys.exit(f"bench: {name} had {failed} failed requests and {succeeded} successful ones")
    return Peer(succeeded / seconds, usage.cpu / succeeded * 1e6, usage.rss_mb)


def _summed(name: str, usage: Usage, samples: Iterable[Sample]) -> Peer:
    """The time spent sending runs from the first request's start to the last one's end."""
    first, last, total, succeeded = sys.maxsize, 0, 0, 0
    for start, end, success in samples:
        first, last, total, succeeded = min(first, start), max(last, end), total + 1, succeeded + success
    return _peer(name, usage, succeeded, total - succeeded, (last - first) / 1e3)


def _gatling_log(path: Path) -> Iterator[Sample]:
    """Reads the pinned version's binary log, which spares the measured process from reading it back."""
    log = io.BytesIO(path.read_bytes())

    def number() -> int:
        return int.from_bytes(log.read(4), "big", signed=True)

    def text() -> str:
        length = number()
        return log.read(length + 1)[:-1].decode("latin-1") if length else ""  # The last byte names the encoding.

    def cached_text() -> str:
        return text() if number() > 0 else ""  # A negative number refers to an earlier text.

    while kind := log.read(1):
        if kind[0] == 0:  # The run: version, class, start, description, scenarios, and no assertions.
            text(), text(), log.read(8), text(), [text() for _ in range(number())], number()
        elif kind[0] == 1:  # A request: no groups, name, times and success, and message.
            number(), cached_text()
            yield struct.unpack(">ii?", log.read(9))
            cached_text()
        elif kind[0] == 2:  # A user's start or end.
            log.read(9)
        elif kind[0] == 4:
            sys.exit(f"bench: Gatling failed: {cached_text()}")
        else:
            sys.exit(f"bench: Gatling's log has a record of the unknown kind {kind[0]}")


def _installed(name: str) -> Path:
    """Returns a peer's folder, after installing it if need be."""
    home = INSTALLED / name
    stamp = home / "installed"
    digest = hashlib.sha256(b"".join(file.read_bytes() for file in sorted((SOURCES / name).iterdir()) if file.is_file())).hexdigest()
    if not stamp.exists() or stamp.read_text() != digest:
        shutil.rmtree(home, ignore_errors=True)
        shutil.copytree(SOURCES / name, home)
        INSTALLERS[name](home)
        stamp.write_text(digest)
    return home


def _run(home: Path, *command: str) -> None:
    """Unlike `measure`, keeps the proxy settings, which a package client may need."""
    need(command[0])
    done = subprocess.run(command, cwd=home, capture_output=True, text=True, timeout=600, check=False)
    if done.returncode:
        sys.exit(f"bench: {' '.join(command)} failed:\n{done.stdout}{done.stderr}")


def _fetch_jars(home: Path) -> None:
    _run(home, "mvn", "-B", "-q", "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies",
         "-DincludeScope=runtime", f"-DoutputDirectory={home / 'lib'}")


def _install_autocannon(home: Path) -> None:
    _run(home, "npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund")


def _install_gatling(home: Path) -> None:
    _fetch_jars(home)
    _run(home, "javac", "-proc:none", "-cp", "lib/*", "ClosedLoop.java")


def _install_jmeter(home: Path) -> None:
    """Lays the jars out as JMeter's own archive does, since its launcher finds them by their places."""
    _fetch_jars(home)
    lib = home / "lib"
    config = next(lib.glob("ApacheJMeter_config-*.jar"))
    with zipfile.ZipFile(config) as jar:
        jar.extractall(home, [name for name in jar.namelist() if name.startswith("bin/")])
    config.unlink()
    next(lib.glob("ApacheJMeter-*.jar")).rename(home / "bin/ApacheJMeter.jar")
    for folder in ("ext", "junit"):
        (lib / folder).mkdir()
    for component in list(lib.glob("ApacheJMeter_*.jar")):
        component.rename(lib / "ext" / component.name)


INSTALLERS = {"autocannon": _install_autocannon, "gatling": _install_gatling, "jmeter": _install_jmeter}
