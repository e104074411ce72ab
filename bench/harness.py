"""What the benchmarks share: a way to run each generator to its end, statistics, and tables."""

import itertools
import json
import statistics
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Iterable, NamedTuple

from nginx import Nginx
from processes import GENERATOR_CORE, ROOT, SORTIE, Usage, measure, need

WRK_DONE = """
done = function(summary, latency)
  local e = summary.errors
  io.write("RESULT")
  for _, percent in ipairs({PERCENTILES}) do
    io.write(" ", percent == 0 and latency.min or latency:percentile(percent))
  end
  io.write(" ", e.connect + e.read + e.write + e.status + e.timeout, "\\n")
end
"""


class Load(NamedTuple):
    """One run of Sortie. Latencies are in milliseconds."""

    rate: float
    p50: float
    p99: float
    rss_mb: float


@dataclass
class Bench:
    """A scratch folder, a running nginx, and what the command line asked for."""

    folder: Path
    nginx: Nginx
    rounds: int
    seconds: int
    cases: list[str]
    other_build: str | None

    @property
    def hits(self) -> Path:
        return self.folder / "hits.json"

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
        self.hits.unlink()
        return Load(report["throughput"], report["latencies"]["50th"] / 1e6, report["latencies"]["99th"] / 1e6, usage.rss_mb)

    def wrk(self, url: str, connections: int) -> list[float]:
        """Returns the p50 and p99 of latency, in milliseconds."""
        script = self.folder / "done.lua"
        script.write_text(WRK_DONE.replace("PERCENTILES", "50, 99"))
        usage = measure([*GENERATOR_CORE, "wrk", "-t1", f"-c{connections}", f"-d{self.seconds}s", "-s", str(script), url])
        *latencies, errors = map(int, usage.out.split("RESULT")[1].split())
        if errors:
            sys.exit(f"bench: wrk had {errors} errors")
        return [micros / 1e3 for micros in latencies]

    def compare(self, title: str, runs: dict[str, Callable[[], Load]]) -> None:
        """Does the runs in turn, and prints each one's rate as a ratio to that of the first."""
        rounds = [{name: run() for name, run in runs.items()} for _ in range(self.rounds)]
        first = next(iter(runs))
        rows = []
        for name in runs:
            load = Load(*medians([each[name] for each in rounds]))
            ratio = "" if name == first else spread([each[name].rate / each[first].rate for each in rounds])
            rows.append([name, f"{load.rate:,.0f}", ratio, f"{load.rss_mb:.0f}"])
        table(title, ["", "requests/s", f"× {first}", "MB"], rows)


def compiled(bench: Bench, name: str, *libraries: str) -> str:
    need("cc")
    measure(["cc", "-O2", "-o", str(bench.folder / name), str(ROOT / "bench" / f"{name}.c"), *libraries])
    return str(bench.folder / name)


def percentiles(values: list[float], *percents: float) -> list[float]:
    ordered = sorted(values)
    return [ordered[max(0, -int(-len(ordered) * p // 100) - 1)] for p in percents]


def medians(rows: Iterable[Iterable[float]]) -> list[float]:
    return [statistics.median(column) for column in zip(*rows)]


def spread(ratios: list[float]) -> str:
    """Returns the median, followed by the lowest and the highest if there are several."""
    median = f"{statistics.median(ratios):.2f}"
    return median if len(ratios) == 1 else f"{median} ({min(ratios):.2f} to {max(ratios):.2f})"


def table(title: str, header: list[str], rows: Iterable[list[str]], text_columns: int = 1) -> None:
    """Prints Markdown, each row as soon as it is known. The columns after the first few hold numbers."""
    print(f"\n{title}\n")
    rule = ["---"] * text_columns + ["--:"] * (len(header) - text_columns)
    for row in itertools.chain([header, rule], rows):
        print("| " + " | ".join(row) + " |", flush=True)
