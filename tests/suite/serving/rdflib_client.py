"""Use the server at the given address through rdflib, and print what it answers."""

import sys
from typing import Literal as Choice

from rdflib import DC, DCTERMS, Graph, Literal, URIRef
from rdflib.plugins.stores.sparqlstore import SPARQLStore, SPARQLUpdateStore


def main(root: str) -> None:
    endpoint = f"{root}sparql"
    ways: list[tuple[Choice["GET", "POST", "POST_FORM"], str]] = [
        ("GET", "xml"),
        ("POST", "json"),
        ("POST_FORM", "xml"),
    ]
    for method, results in ways:
        store = SPARQLStore(endpoint, method=method, returnFormat=results)
        answer = store.query("SELECT ?date { ?record dc:date ?date } ORDER BY ?date")
        print(method, results, *(row[answer.vars[0]] for row in answer.bindings if answer.vars))

    store = SPARQLStore(endpoint)
    print("ask", store.query("ASK { ?record dc:creator 'Møller, Åse' }").askAnswer)
    graph = store.query("DESCRIBE <urn:x:tides>").graph or Graph()
    title = graph.value(URIRef("urn:x:tides"), DCTERMS.title)
    assert isinstance(title, Literal)
    print("construct", title, title.language)
    print("source", len(Graph().parse(f"{root}store?source=maps")))

    writable = SPARQLUpdateStore(endpoint, f"{root}update", headers={"Authorization": "Bearer open-sesame"})
    source = Graph(writable, identifier=URIRef("urn:x:new"))
    source.add((URIRef("urn:x:almanac"), DCTERMS.title, Literal("Almanac")))
    print("added", *source.objects(URIRef("urn:x:almanac"), DC.title))


if __name__ == "__main__":
    main(sys.argv[1])
