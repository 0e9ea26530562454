"""Ordinary data in shapes that tempt a program into work that grows with the square of its size."""

from collections.abc import Callable, Iterator
from pathlib import Path

PREFIXES = """\
@prefix : <http://example.org/> . @prefix dc: <http://purl.org/dc/elements/1.1/> .
@prefix dcterms: <http://purl.org/dc/terms/> . @prefix dcam: <http://purl.org/dc/dcam/> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix skos: <http://www.w3.org/2004/02/skos/core#> .
"""


def word(number: int) -> str:
    """A different word for each number, so that no two texts are near duplicates by accident."""
    scrambled = (number + 1) * 2654435761 % 26**7
    return "".join(chr(ord("a") + scrambled // 26**place % 26) for place in range(7))


def record(i: int) -> str:
    return (
        f':r{i} dc:title "Study of {word(i)} {word(-i - 2)}" ; dc:creator "{word(i // 3).title()}, Ann" ; '
        f'dcterms:issued "{1900 + i % 120}" ; dcterms:spatial "east={i % 170}; north={i % 80}"^^dcterms:Point .\n'
    )


def many_sources(n: int) -> Iterator[str]:
    """A file for each record, and each describes the same licence and the same publisher."""
    for i in range(n):
        shared = ':cc0 rdfs:label "CC0" ; a :Licence . :press rdfs:label "The Press" ; dc:description "Prints" .\n'
        yield f"{record(i)}:r{i} dcterms:license :cc0 ; dcterms:publisher :press .\n{shared}"


def hub(n: int) -> Iterator[str]:
    """A collection that lists all its parts, which all name it."""
    parts = (f"{record(i)}:r{i} dcterms:isPartOf :all . :all dcterms:hasPart :r{i} .\n" for i in range(n))
    yield ':all dc:title "The collection" .\n' + "".join(parts)


def chain(n: int) -> Iterator[str]:
    """Each record replaces the one before it."""
    yield "".join(f"{record(i)}:r{i + 1} dcterms:replaces :r{i} .\n" for i in range(n))


def huge_record(n: int) -> Iterator[str]:
    """One record with n authors, subjects and parts."""
    values = (
        f':r0 dc:creator "{word(i).title()}, Bo" ; dc:subject "{word(i)}" ; dcterms:hasPart :part{i} .\n'
        for i in range(n)
    )
    yield record(0) + record(1) + "".join(values)


def one_value(n: int) -> Iterator[str]:
    """Every record has the same title, publisher, subject and language."""
    same = 'dc:title "Photograph" ; dc:publisher "The Press" ; dc:subject "Rivers" ; dc:language "en"'
    yield "".join(
        f':r{i} {same} ; dc:creator "{word(i).title()}, Ann" ; dc:date "{1900 + i % 120}" .\n' for i in range(n)
    )


def value_nodes(n: int) -> Iterator[str]:
    """Values are blank nodes, as in Project Gutenberg's catalogue."""
    yield "".join(
        f':r{i} dcterms:title [ rdf:value "Study of {word(i)}" ] ; dcterms:creator [ rdfs:label "{word(i // 3)}" ] ; '
        f'dcterms:subject [ dcam:memberOf dcterms:LCSH ; rdf:value "{word(i % 50)}" ] ; '
        f'dcterms:format [ dcam:memberOf dcterms:IMT ; rdf:value "text/plain" ] ; '
        f'dcterms:issued [ rdf:value "{1900 + i % 120}" ] .\n'
        for i in range(n)
    )


SHAPES: dict[str, Callable[[int], Iterator[str]]] = {
    shape.__name__.replace("_", "-"): shape for shape in (many_sources, hub, chain, huge_record, one_value, value_nodes)
}


def write(shape: str, n: int, folder: Path, edited: bool = False) -> None:
    """Once `edited`, every record has another date or title."""
    folder.mkdir(parents=True, exist_ok=True)
    for number, turtle in enumerate(SHAPES[shape](n)):
        text = turtle.replace('"19', '"18').replace("Study", "Survey").replace(", Bo", ", Jo") if edited else turtle
        (folder / f"{number:07}.ttl").write_text(PREFIXES + text, encoding="utf-8")
