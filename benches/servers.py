"""Starts dcstore and Virtuoso on loopback, and times their answers by HTTP."""

import http.client
import socket
import subprocess
import sys
import time
import urllib.parse
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from timing import Run

PATIENCE_SECONDS = 600
VIRTUOSO_GRAPH = "urn:x-benchmark:catalogue"
VIRTUOSO_SETTINGS = """\
[Database]
DatabaseFile=v.db
ErrorLogFile=v.log
LockFile=v.lck
TransactionFile=v.trx
xa_persistent_file=v.pxa
[TempDatabase]
DatabaseFile=t.db
TransactionFile=t.trx
[Parameters]
ServerPort=127.0.0.1:{sql}
DisableUnixSocket=1
CaseMode=2
DirsAllowed={files}
NumberOfBuffers=340000
MaxDirtyBuffers=250000
ThreadsPerQuery=2
MaxQueryMem=2G
CheckpointInterval=0
[HTTPServer]
ServerPort=127.0.0.1:{http}
ServerThreads=10
[SPARQL]
ResultSetMaxRows=10000000
"""


@dataclass
class Server:
    pid: int
    port: int

    def cpu_seconds(self) -> float:
        """Of all its threads. The number is what clock_getcpuclockid(3) gives on Linux, and Python lacks that call."""
        return time.clock_gettime(~self.pid << 3 | 2)


@dataclass
class Request:
    """A SPARQL query. It is timed as a `timing.Job` is, from the first byte sent to the last received."""

    server: Server
    parameters: dict[str, str]
    answer: bytes = field(default=b"", init=False)

    def run(self) -> Run:
        connection = http.client.HTTPConnection("127.0.0.1", self.server.port, timeout=PATIENCE_SECONDS)
        connection.connect()
        target = f"/sparql?{urllib.parse.urlencode(self.parameters)}"
        cpu, start = self.server.cpu_seconds(), time.perf_counter()
        connection.request("GET", target, headers={"Accept": "application/sparql-results+json"})
        response = connection.getresponse()
        self.answer = response.read()
        run = Run(time.perf_counter() - start, self.server.cpu_seconds() - cpu)
        connection.close()
        if response.status != 200:
            sys.exit(f"HTTP {response.status}: {self.answer.decode(errors='replace')}")
        return run


def free_ports(count: int) -> list[int]:
    probes = [socket.create_server(("127.0.0.1", 0)) for _ in range(count)]
    ports = [probe.getsockname()[1] for probe in probes]
    for probe in probes:
        probe.close()
    return ports


@contextmanager
def listening(command: list[str | Path], ports: list[int], folder: Path | None = None) -> Iterator[Server]:
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, cwd=folder, stdin=quiet, stdout=quiet, stderr=quiet) as process:
        try:
            deadline = time.monotonic() + PATIENCE_SECONDS
            for port in ports:
                while True:
                    with socket.socket() as probe:
                        if probe.connect_ex(("127.0.0.1", port)) == 0:
                            break
                    if process.poll() is not None or time.monotonic() > deadline:
                        sys.exit(f"{command[0]} did not start")
                    time.sleep(0.02)
            yield Server(process.pid, ports[0])
        finally:
            process.kill()


@contextmanager
def dcstore(binary: Path, store: Path, *flags: str, seconds: int = PATIENCE_SECONDS) -> Iterator[Server]:
    ports = free_ports(1)
    command: list[str | Path] = [binary, "--store", store, "serve", "--bind", f"127.0.0.1:{ports[0]}"]
    with listening([*command, "--query-timeout", str(seconds), *flags], ports) as server:
        yield server


@contextmanager
def virtuoso(folder: Path, files: Path, load: bool = False) -> Iterator[Server]:
    """With `load`, its own bulk loader first reads the RDF/XML in `files` into one graph."""
    ports = free_ports(2)
    folder.mkdir(exist_ok=True)
    (folder / "v.ini").write_text(VIRTUOSO_SETTINGS.format(http=ports[0], sql=ports[1], files=files.resolve()))
    (folder / "v.lck").unlink(missing_ok=True)
    with listening(["virtuoso-t", "+foreground", "+configfile", "v.ini"], ports, folder) as server:
        if load:
            statements = f"ld_dir('{files.resolve()}', '*.rdf', '{VIRTUOSO_GRAPH}'); rdf_loader_run(); checkpoint;"
            # A new database's administrator has this password.
            command = ["isql-vt", f"127.0.0.1:{ports[1]}", "dba", "dba", f"exec={statements}"]
            done = subprocess.run(command, capture_output=True, text=True, check=True)
            if "Error" in done.stderr:
                sys.exit(f"Virtuoso did not load {files}:\n{done.stderr}")
        yield server
