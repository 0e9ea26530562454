"""Prints the RDFS closure of some RDF files as N-Triples, as rdflib and owlrl work it out.

Domains and ranges are taken out first, since DCMI made them advisory.
"""

import sys

from owlrl import DeductiveClosure, RDFS_Semantics  # type: ignore
from rdflib import RDFS, Graph, URIRef

graph = Graph()
for name in sys.argv[1:]:
    graph.parse(name)
for advice in (RDFS.domain, RDFS.range):
    graph.remove((None, advice, None))
DeductiveClosure(RDFS_Semantics).expand(graph)
for subject, predicate, value in graph:
    if isinstance(subject, URIRef) and subject.startswith("urn:x:") and value != RDFS.Resource:
        print(subject.n3(), predicate.n3(), value.n3(), ".")
