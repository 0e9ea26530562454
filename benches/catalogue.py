"""Project Gutenberg's catalogue, with a source for each file: queries against Virtuoso, exports and named queries."""

import json
import shutil
import statistics
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import data
import servers
from report import Row, as_long, faster
from timing import Command, Job, Timer, output, require

EXPORTS = [
    *[("stated", to) for to in ("turtle", "rdfxml", "ntriples", "jsonld", "xml", "csv")],
    *[("inferred", "turtle"), ("simple", "turtle"), ("simple", "oai-dc")],
]
NAMED = [["works-by-creator", "--bind", "creator=twain"], ["likely-duplicates"]]


def solutions(answer: bytes) -> list[list[tuple[str, str]]]:
    """The values alone, sorted: Virtuoso has its own ways with datatypes, and puts "Part 4" before "Part 12"."""
    rows = json.loads(answer)["results"]["bindings"]
    return sorted(sorted((name, term["value"]) for name, term in row.items()) for row in rows)


@dataclass
class Catalogue:
    files: Path
    folder: Path
    dcstore: Path
    release: Path | None
    timer: Timer
    rounds: int

    def path(self, name: str) -> Path:
        return self.folder / f"{self.files.name}-{sum(1 for _ in self.files.glob('*.rdf'))}-{name}"

    def store(self, name: str, binary: Path, *flags: str) -> Path:
        """It is kept for as long as the binary stays the same."""
        store, stamp = self.path(f"{name}.db"), self.path(f"{name}.stamp")
        version = f"{binary.resolve()} {binary.stat().st_mtime_ns}"
        if not stamp.exists() or stamp.read_text() != version:
            shutil.rmtree(store, ignore_errors=True)
            stamp.write_text(version)
        return data.made(store, lambda path: output([binary, "--store", path, "load", self.files, *flags]))

    def virtuoso(self) -> Iterator[Row]:
        def load(path: Path) -> None:
            with servers.virtuoso(path, self.files, load=True):
                pass

        peer_store, times = data.made(self.path("virtuoso"), load), []
        with (
            servers.dcstore(self.dcstore, self.store("apart", self.dcstore)) as ours,
            servers.virtuoso(peer_store, self.files) as peer,
        ):
            for path in sorted((data.HERE / "catalogue-queries").glob("*.rq")):
                query = path.read_text()
                requests = [
                    servers.Request(ours, {"query": query, "view": "stated"}),
                    servers.Request(peer, {"query": query, "default-graph-uri": servers.VIRTUOSO_GRAPH}),
                    # Virtuoso may be quicker with no graph named. That counts, unless its own graphs change the answer.
                    servers.Request(peer, {"query": query}),
                ]
                for request in requests:
                    request.run()
                answers = [solutions(request.answer) for request in requests]
                require(answers[0] == answers[1] and len(answers[0]) > 0, path.name)
                requests = requests if answers[2] == answers[1] else requests[:2]
                seconds = self.timer.side_by_side(requests, self.rounds * 3)
                times.append((seconds[0], min(seconds[1:])))
                yield faster(f"Catalogue: `{path.stem}`", *times[-1], "Virtuoso", 0.5)
        means = [statistics.geometric_mean(column) for column in zip(*times, strict=True)]
        yield faster(f"**Catalogue: all {len(times)} queries**, geometric mean", means[0], means[1], "Virtuoso", 2)

    def exports(self) -> Iterator[Row]:
        stores = [self.store("apart", self.dcstore), self.store("whole", self.dcstore, "--source", "whole")]
        for view, to in EXPORTS:
            commands: list[Command] = [
                [self.dcstore, "--store", store, "export", "--view", view, "--to", to] for store in stores
            ]
            if to == "ntriples":
                digests = [data.digest([command]) for command in commands]
                require(digests[0] == digests[1] and digests[0][0] > 0, "the triples of the two exports")
            apart, whole = self.timer.side_by_side([Job(command) for command in commands], self.rounds)
            yield as_long(f"Catalogue: `export`, {view}, as {to}", apart, whole, "from one source", 1.3)

    def named(self) -> Iterator[Row]:
        if not self.release:
            return
        sides = [(self.dcstore, self.store("apart", self.dcstore)), (self.release, self.store("release", self.release))]
        for words in NAMED:
            commands: list[Command] = [
                [binary, "--store", store, "query", "--named", *words] for binary, store in sides
            ]
            # GROUP_CONCAT and the order of ties are free.
            answers = [sorted(output(command).replace(b'"', b" ").split()) for command in commands]
            if words[0] == "likely-duplicates":
                # The first release lists a set once for each of its creators, so only the records are compared.
                answers = [sorted({word for word in answer if b"://" in word}) for answer in answers]
            require(answers[0] == answers[1], words[0])
            ours, before = self.timer.side_by_side([Job(command) for command in commands], self.rounds)
            yield faster(f"Catalogue: the named query `{words[0]}`", ours, before, "Release", 5)
