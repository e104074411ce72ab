"""What the benchmarks share: nginx on one core, and generators measured on the other."""

import contextlib
import json
import os
import re
import shutil
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Iterator

ROOT = Path(__file__).resolve().parent.parent
# The variable SORTIE names another build, to compare two in turn.
SORTIE = os.environ.get("SORTIE", str(ROOT / "sortie"))
CORES = sorted(os.sched_getaffinity(0))
SERVER_CORE = ["taskset", "-c", str(CORES[0])]
GENERATOR_CORE = ["taskset", "-c", str(CORES[-1])]
ENVIRONMENT = {k: v for k, v in os.environ.items() if not k.lower().endswith("_proxy")}
ENVIRONMENT["PATH"] += ":/usr/sbin"

NGINX_CONF = """
daemon off; master_process off; worker_rlimit_nofile 20000; pid nginx.pid; error_log error.log;
events {{ worker_connections 19000; }}
http {{
  log_format connection $connection;
  limit_req_zone $server_port zone=limited:1m rate=1000r/s;
  access_log off; keepalive_requests 1000000000; keepalive_timeout 300s;
  client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .;
  ssl_certificate cert.pem; ssl_certificate_key key.pem;
  ssl_protocols TLSv1.3; ssl_conf_command Ciphersuites TLS_AES_128_GCM_SHA256;
  default_type application/json;
  server {{
    listen 127.0.0.1:{http} backlog=16384;
    listen 127.0.0.1:{tls} ssl;
    listen 127.0.0.1:{h2c} http2;
    location / {{ return 200 '{body}'; }}
    location /bench.Items/ {{ default_type application/grpc; add_trailer grpc-status 0; error_page 405 =200 $uri; root .; }}
    location /large {{ root .; sendfile on; }}
    location /limited {{ limit_req zone=limited burst=50 nodelay; limit_req_log_level info; empty_gif; }}
    location /counted {{ access_log counted.log connection buffer=1m flush=1s; return 200 '{api}'; }}
    location /api {{
      add_header ETag '"$request_id"'; add_header Cache-Control 'private, max-age=0, must-revalidate';
      add_header Vary 'Accept-Encoding, Authorization'; return 200 '{api}';
    }}
  }}
}}
"""
BODY = '{"id":1,"name":"an item","tags":["a","b"],"price":12.5,"in_stock":true}'
# About 2 KB of JSON, with an id that nginx draws anew for each response.
API_BODY = json.dumps({"request_id": "$request_id", "items": [
    {"id": 1000 + i, "name": f"item number {i}", "price": 12.5 + i, "in_stock": i % 3 > 0, "tags": ["new", "sale"],
     "updated": f"2030-01-{i + 1:02}T12:00:00Z"} for i in range(17)]}, separators=(",", ":"))

WRK_DONE = """
done = function(summary, latency)
  local e = summary.errors
  io.write(string.format("RESULT %d %d %d %d %d %d %d\\n", summary.requests, summary.duration,
    latency:percentile(50), latency:percentile(99), latency:percentile(99.9), latency.max,
    e.connect + e.read + e.write + e.status + e.timeout))
end
"""


@dataclass
class Usage:
    """What one process printed and cost."""

    out: str
    err: str
    wall: float
    cpu: float
    rss_mb: float


@dataclass
class Load:
    """One generator's run. Latencies are in milliseconds.

    Sortie counts the opening of a connection in its first request's latency, and the peers do not.
    So `later_max` leaves out Sortie's first 200 ms, in which all its connections open at once.
    """

    rate: float
    cpu_us: float
    p50: float
    p99: float
    p999: float
    max: float
    later_max: float
    rss_mb: float


def need(*programs: str) -> None:
    missing = [p for p in programs if not shutil.which(p, path=ENVIRONMENT["PATH"])]
    if missing:
        sys.exit(f"bench: {', '.join(missing)} not found; bench/README.md names the packages")


def measure(command: list[str], stdin: str = "") -> Usage:
    """Runs a command to its end. GNU time gives its peak memory, without this process's own."""
    with tempfile.NamedTemporaryFile("r") as cost:
        start = time.perf_counter()
        done = subprocess.run(["time", "-f", "%U %S %M", "-o", cost.name, *command], input=stdin,
                              capture_output=True, text=True, env=ENVIRONMENT, timeout=600, check=False)
        wall = time.perf_counter() - start
        if done.returncode:
            sys.exit(f"bench: {' '.join(command)} failed:\n{done.stderr}")
        user, system, rss = map(float, cost.read().split())
    return Usage(done.stdout, done.stderr, wall, user + system, rss / 1024)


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


class Bench:
    """A scratch folder, nginx's URLs, and a way to run each generator."""

    def __init__(self, folder: Path, rounds: int, seconds: int) -> None:
        self.folder, self.rounds, self.seconds = folder, rounds, seconds
        self.hits = folder / "hits.json"
        self.cert = folder / "cert.pem"
        self.ports = {name: free_port() for name in ("http", "tls", "h2c")}
        self.http = f"http://127.0.0.1:{self.ports['http']}/"
        self.api = self.http + "api"
        self.tls = f"https://127.0.0.1:{self.ports['tls']}/"
        self.h2c = f"http://127.0.0.1:{self.ports['h2c']}/"

    def nginx(self) -> contextlib.AbstractContextManager[subprocess.Popen[bytes]]:
        measure(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
                 "-subj", "/CN=bench", "-addext", "subjectAltName=IP:127.0.0.1",
                 "-keyout", str(self.folder / "key.pem"), "-out", str(self.cert)])
        (self.folder / "nginx.conf").write_text(NGINX_CONF.format(body=BODY, api=API_BODY, **self.ports))
        (self.folder / "done.lua").write_text(WRK_DONE)
        return server(["nginx", "-p", str(self.folder), "-e", "error.log", "-c", "nginx.conf"], self.ports["http"])

    def attack(self, url: str, *flags: str) -> Usage:
        self.hits.unlink(missing_ok=True)
        return measure([*GENERATOR_CORE, SORTIE, "attack", f"-output={self.hits}", *flags], url)

    def report(self) -> dict:
        report = json.loads(measure([SORTIE, "report", "-type=json", str(self.hits)]).out)
        if report["success"] != 1:
            sys.exit(f"bench: requests failed: {report['errors']}")
        return report

    def sortie(self, url: str, *flags: str) -> Load:
        usage = self.attack(url, f"-duration={self.seconds}s", *flags)
        report = self.report()
        later = measure(["sh", "-c", '"$0" encode -skip=200ms -drop=body,headers "$1" | "$0" report -type=json', SORTIE, str(self.hits)])
        self.hits.unlink()
        ms = {name: nanos / 1e6 for name, nanos in report["latencies"].items()}
        return Load(report["throughput"], usage.cpu / report["requests"] * 1e6, ms["50th"], ms["99th"], ms["99.9th"], ms["max"],
                    json.loads(later.out)["latencies"]["max"] / 1e6, usage.rss_mb)

    def wrk(self, url: str, connections: int) -> Load:
        usage = measure([*GENERATOR_CORE, "wrk", "-t1", f"-c{connections}", f"-d{self.seconds}s",
                         "-s", str(self.folder / "done.lua"), url])
        requests, micros, *latencies, errors = map(int, usage.out.split("RESULT")[1].split())
        if errors:
            sys.exit(f"bench: wrk had {errors} errors")
        return Load(requests / micros * 1e6, usage.cpu / requests * 1e6, *(each / 1e3 for each in latencies),
                    latencies[-1] / 1e3, usage.rss_mb)

    def h2load(self, url: str, *flags: str) -> Load:
        """The rate comes from a plain run, and the percentiles from a second that logs each request."""
        command = [*GENERATOR_CORE, "h2load", *flags, f"-D{self.seconds}", url]
        usage = measure(command)
        requests = int(re.findall(r"(\d+) succeeded", usage.out)[0])
        log = self.folder / "h2load.log"
        measure([*command, f"--log-file={log}"])
        with log.open() as lines:
            latencies = [int(line.split()[2]) / 1e3 for line in lines]
        log.unlink()
        return Load(requests / self.seconds, usage.cpu / requests * 1e6, *percentiles(latencies, 50, 99, 99.9, 100, 100), usage.rss_mb)

    def compare(self, title: str, runs: dict[str, Callable[[], Load]]) -> None:
        """Runs generators in turn, and prints their medians as ratios to the first."""
        rounds = [{name: run() for name, run in runs.items()} for _ in range(self.rounds)]
        peer = next(iter(runs))
        rows = []
        for name in runs:
            load = Load(*medians([list(vars(each[name]).values()) for each in rounds]))
            ratios = [each[name].rate / each[peer].rate for each in rounds]
            spread = "" if name == peer else f" ({min(ratios):.2f} to {max(ratios):.2f})"
            rows.append([name, f"{load.rate:,.0f}", f"{statistics.median(ratios):.2f}{spread}",
                         f"{load.cpu_us:.1f}", f"{load.p50:.2f}", f"{load.p999:.2f}", f"{load.max:.1f}", f"{load.later_max:.1f}",
                         f"{load.rss_mb:.0f}"])
        table(title, ["", "requests/s", f"× {peer}", "CPU µs/request", "p50 ms", "p99.9 ms", "max ms", "once connected", "MB"], rows)


def percentiles(values: list[float], *percents: float) -> list[float]:
    ordered = sorted(values)
    return [ordered[max(0, -int(-len(ordered) * p // 100) - 1)] for p in percents]


def medians(rows: list[list[float]]) -> list[float]:
    return [statistics.median(column) for column in zip(*rows)]


def table(title: str, header: list[str], rows: list[list[str]]) -> None:
    print(f"\n{title}\n")
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(row) + " |", flush=True)
