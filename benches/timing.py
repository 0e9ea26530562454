"""Runs whole processes side by side, and keeps their times."""

import os
import resource
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

Command = Sequence[str | Path]


@dataclass
class Run:
    seconds: float
    cpu_seconds: float


class Timed(Protocol):
    def run(self) -> Run: ...


@dataclass
class Job:
    command: Command
    # Called before each run, outside its time.
    prepare: Callable[[], None] | None = None
    heap_bytes: int | None = None

    def run(self) -> Run:
        if self.prepare:
            self.prepare()

        def cap() -> None:
            if self.heap_bytes:
                resource.setrlimit(resource.RLIMIT_DATA, (self.heap_bytes, self.heap_bytes))

        start = time.perf_counter()
        process = subprocess.Popen(
            self.command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, preexec_fn=cap if self.heap_bytes else None
        )
        errors = process.stderr.read() if process.stderr else b""
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode != 0:
            sys.exit(f"{' '.join(map(str, self.command))} failed:\n{errors.decode(errors='replace')}")
        return Run(seconds, usage.ru_utime + usage.ru_stime)


@dataclass
class Timer:
    # For a machine that has other work: the least CPU time, instead of the median by the clock.
    by_cpu: bool = False

    def side_by_side(self, jobs: Sequence[Timed], rounds: int) -> list[float]:
        """The time of each job. They take turns, so that a slow minute hurts them alike."""
        columns = zip(*([job.run() for job in jobs] for _ in range(rounds)), strict=True)
        if self.by_cpu:
            return [min(run.cpu_seconds for run in runs) for runs in columns]
        return [statistics.median(run.seconds for run in runs) for runs in columns]


def output(command: Command, stdin: bytes | None = None) -> bytes:
    return subprocess.run(command, input=stdin, check=True, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL).stdout


def require(holds: bool, what: str) -> None:
    if not holds:
        sys.exit(f"the answers disagree: {what}")
