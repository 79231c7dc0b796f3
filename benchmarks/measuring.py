"""Timers, memory gauges and the table printer."""

import subprocess
import sys
import time
import timeit
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import psutil


def taking_turns(*jobs: Callable[[], Any], repeats: int = 7) -> list[tuple[float, ...]]:
    """Each job's times in seconds. Jobs take turns, so that a busy moment hits all alike."""
    rounds = [[timeit.timeit(job, number=1) for job in jobs] for _ in range(repeats)]
    return list(zip(*rounds, strict=True))


def best_times(*jobs: Callable[[], Any], repeats: int = 7) -> list[float]:
    return list(map(min, taking_turns(*jobs, repeats=repeats)))


def in_subprocess(script: str, *arguments: Any) -> tuple[float, float]:
    """The seconds that a script prints, and its peak memory in MB less mapped files."""
    command = [sys.executable, "-c", script, *map(str, arguments)]
    with psutil.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        peak = 0
        while process.poll() is None:
            memory = process.memory_info()
            peak = max(peak, memory.rss - getattr(memory, "shared", 0))
            time.sleep(0.02)
        return float(process.stdout.read()), peak / 1e6


def duration(seconds: float) -> str:
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return f"{scale * seconds:.3g} {unit}"


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Print a reStructuredText table."""
    cells = [list(header), *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    rule = ["=" * width for width in widths]
    print(f"{title}\n")
    for row in (rule, cells[0], rule, *cells[1:], rule):
        print(
            "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()
        )
    print(flush=True)
