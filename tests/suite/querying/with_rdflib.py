"""Compares the rows in cases.json with what rdflib answers on data.nq."""

import json
import sys
from pathlib import Path

from rdflib import Dataset

dataset = Dataset(default_union=True)
dataset.parse("data.nq", format="nquads")
wrong = 0
for query, rows in json.loads(Path("cases.json").read_text(encoding="utf-8")):
    # rdflib gives some walks of a path twice, so rows are compared as sets.
    ours = {frozenset(row) for row in rows}
    right = {frozenset(f"{name}={term.n3()}" for name, term in row.items()) for row in dataset.query(query).bindings}
    if ours != right:
        wrong += 1
        print(query.splitlines()[-1], list(ours - right)[:2], list(right - ours)[:2], file=sys.stderr)
sys.exit(1 if wrong else 0)
