"""Makes the benchmark's inputs, once."""

import hashlib
import os
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

from timing import Command, output

HERE = Path(__file__).resolve().parent


def made(path: Path, make: Callable[[Path], object]) -> Path:
    if not path.exists():
        print(f"making {path}", file=sys.stderr)
        unfinished = path.with_name(f"unfinished-{path.name}")
        make(unfinished)
        unfinished.rename(path)
    return path


def records(folder: Path, count: int, syntax: str, seed: int = 1) -> Path:
    def make(path: Path) -> None:
        with path.open("wb") as file:
            subprocess.run(
                [sys.executable, HERE / "make-records", str(count), syntax, str(seed)], stdout=file, check=True
            )

    return made(folder / f"records-{count}-{seed}.{syntax}", make)


def entailed(triples: Path, oxigraph: Path, scratch: Path) -> Path:
    """The triples with all that they entail. Oxigraph works out the hierarchy, so dcstore's reasoner has no part."""

    def make(path: Path) -> None:
        modules = [HERE.parent / "vocab" / f"{name}.ttl" for name in ("terms", "relators", "relators-as-contributors")]
        output([oxigraph, "load", "-l", scratch, "-f", *modules])
        query = "SELECT ?p ?q { ?p <http://www.w3.org/2000/01/rdf-schema#subPropertyOf>+ ?q }"
        above = defaultdict(list)
        for row in output([oxigraph, "query", "-l", scratch, "-q", query, "--results-format", "tsv"]).splitlines()[1:]:
            child, parent = row.split(b"\t")
            above[child].append(parent)
        with triples.open("rb") as lines, path.open("wb") as file:
            for line in lines:
                subject, predicate, rest = line.split(b" ", 2)
                file.writelines([line, *(b" ".join([subject, parent, rest]) for parent in above[predicate])])

    return made(triples.with_name(f"entailed-{triples.name}"), make)


def rdfxml(folder: Path, count: int, dcstore: Path) -> tuple[Path, Path]:
    """The same records as one RDF/XML file, and as a folder with a file for each."""
    source = records(folder, count, "xml")
    whole = made(folder / f"records-{count}.rdf", lambda path: output([dcstore, "convert", source, "-o", path]))

    def split(path: Path) -> None:
        path.mkdir(exist_ok=True)
        opening = "<rdf:Description rdf:about="
        head, *parts = whole.read_text(encoding="utf-8").rpartition("</rdf:RDF>")[0].split(opening)
        for number, part in enumerate(parts):
            (path / f"{number:06}.rdf").write_text(f"{head}{opening}{part}</rdf:RDF>\n", encoding="utf-8")

    return whole, made(folder / f"records-{count}-apart", split)


def digest(commands: list[Command]) -> tuple[int, int]:
    """The number of N-Triples that a pipeline gives and a sum of their hashes, whatever the blank nodes are called."""
    stream = None
    for command in commands:
        stream = subprocess.Popen(command, stdin=stream, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL).stdout
    count = total = 0
    for line in stream or []:
        line = re.sub(rb"(^| )_:\S+", rb"\1_", line) if b"_:" in line else line
        count, total = count + 1, total + int.from_bytes(hashlib.blake2b(line, digest_size=8).digest())
    return count, total


def size(folder: Path) -> int:
    return sum(os.path.getsize(Path(root, name)) for root, _, names in os.walk(folder) for name in names)
