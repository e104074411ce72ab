"""What each generator reports for a server of a known delay, while the generator itself keeps being stopped."""

import json
import signal
import subprocess
import sys
import threading
import time
from typing import Callable

from harness import WRK_DONE, Bench, compiled, medians, percentiles, table
from processes import ENVIRONMENT, GENERATOR_CORE, ROOT, SORTIE, free_port, measure, need, server

DELAY_MS, STOPPED_SECONDS, RUNNING_SECONDS = 20, 0.08, 0.12
# The users are as many as the rate keeps in flight, so that both loads are alike.
RATE, USERS = 500, 10


def paused(command: list[str]) -> str:
    """Runs a generator that is stopped for 80 ms in every 200, and returns what it printed."""
    process = subprocess.Popen([*GENERATOR_CORE, *command], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                               stderr=subprocess.PIPE, text=True, env=ENVIRONMENT)

    def stop_and_go() -> None:
        while process.poll() is None:
            time.sleep(RUNNING_SECONDS)
            process.send_signal(signal.SIGSTOP)
            time.sleep(STOPPED_SECONDS)
            process.send_signal(signal.SIGCONT)

    stopper = threading.Thread(target=stop_and_go)
    stopper.start()
    out, err = process.communicate()
    stopper.join()
    if process.returncode:
        sys.exit(f"bench: {' '.join(command)} failed:\n{err}")
    return out


def pauses(bench: Bench) -> None:
    """The latency of a 20 ms server, as reported by generators that are stopped for 80 ms in every 200."""
    need("hey", "k6")
    ports = free_port(), free_port()
    clear, tls = f"http://127.0.0.1:{ports[0]}", f"https://127.0.0.1:{ports[1]}"
    duration = f"{bench.seconds}s"

    def sortie(url: str, *flags: str) -> Callable[[], list[float]]:
        def run() -> list[float]:
            bench.hits.unlink(missing_ok=True)
            paused([SORTIE, "attack", "-k", f"-duration={duration}", f"-output={bench.hits}", *flags, url])
            bench.report()
            return percentiles([json.loads(line)["latency"] / 1e6 for line in bench.hits.open()], 0, 50, 95, 99)
        return run

    def wrk() -> list[float]:
        script = bench.folder / "done.lua"
        script.write_text(WRK_DONE.replace("PERCENTILES", "0, 50, 95, 99"))
        out = paused(["wrk", "-t1", f"-c{USERS}", f"-d{duration}", "-s", str(script), clear])
        return [int(micros) / 1e3 for micros in out.split("RESULT")[1].split()[:-1]]

    def hey() -> list[float]:
        rows = paused(["hey", "-c", str(USERS), "-z", duration, "-o", "csv", clear]).splitlines()[1:]
        return percentiles([float(row.split(",")[0]) * 1e3 for row in rows], 0, 50, 95, 99)

    def k6() -> list[float]:
        summary, names = bench.folder / "k6.json", ["min", "med", "p(95)", "p(99)"]
        paused(["k6", "run", "--no-usage-report", "--quiet", "--address=", f"--vus={USERS}", f"--duration={duration}",
                f"--env=ORIGIN={clear}", f"--summary-trend-stats={','.join(names)}", f"--summary-export={summary}",
                str(ROOT / "bench" / "k6" / "fixed.js")])
        return [json.loads(summary.read_text())["metrics"]["http_req_duration"][name] for name in names]

    runs = {"wrk": wrk, "hey": hey, "k6": k6}
    for transport in ("epoll", "io_uring"):
        for url, over in ((clear, ""), (tls, ", TLS")):
            for flag, load in ((f"-users={USERS}", "users"), (f"-rate={RATE}", "a rate")):
                runs[f"Sortie, {load}, {transport}{over}"] = sortie(url, flag, f"-transport={transport}")
    # A checkout builds itself when it is first run, which must not happen between the pauses.
    measure([SORTIE, "-version"])
    delay = [compiled(bench, "delay", "-lssl", "-lcrypto"), str(DELAY_MS * 1000)]
    with server([*delay, str(ports[0])], ports[0]), server([*delay, str(ports[1]), str(bench.nginx.cert), str(bench.nginx.key)], ports[1]):
        table(f"The latency of a {DELAY_MS} ms server, with the generator stopped for 80 ms in every 200",
              ["", "min ms", "p50", "p95", "p99"],
              ([name, *(f"{ms:.1f}" for ms in medians([run() for _ in range(bench.rounds)]))] for name, run in runs.items()))
