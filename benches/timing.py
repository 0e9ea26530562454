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

Command = Sequence[str | Path]


@dataclass
class Run:
    seconds: float
    peak_bytes: int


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
        return Run(seconds, usage.ru_maxrss * 1024)


def side_by_side(jobs: Sequence[Job], rounds: int) -> list[float]:
    """The median time of each job. They take turns, so that a slow minute hurts them alike."""
    times = [[job.run().seconds for job in jobs] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def output(command: Command, stdin: bytes | None = None) -> bytes:
    return subprocess.run(command, input=stdin, check=True, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL).stdout


def require(holds: bool, what: str) -> None:
    if not holds:
        sys.exit(f"the answers disagree: {what}")
