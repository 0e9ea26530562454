"""Harvests the small store of harvesters.rs, at the base URL that is given, with Sickle."""

import sys

from sickle import Sickle, oaiexceptions  # type: ignore[import-untyped]


def check(sickle: Sickle) -> None:
    assert sickle.Identify().protocolVersion == "2.0"
    assert [each.metadataPrefix for each in sickle.ListMetadataFormats()] == ["oai_dc", "oai_qdc"]
    sets = {each.setName: each.setSpec for each in sickle.ListSets()}
    assert list(sets) == ["a", "old maps"]

    records = {record.header.identifier: record for record in sickle.ListRecords(metadataPrefix="oai_dc")}
    assert sorted(records) == [f"oai:x:{number}" for number in range(1, 6)]
    assert [name for name, record in records.items() if record.deleted] == ["oai:x:2"]
    assert records["oai:x:5"].metadata == {"title": ["<\ufffd&>"], "date": ["c. 1900"]}

    headers = sickle.ListIdentifiers(metadataPrefix="oai_dc", set=sets["old maps"], **{"from": "2001-01-01"})
    assert sorted(header.identifier for header in headers) == ["oai:x:4", "oai:x:5"]
    assert sickle.GetRecord(identifier="oai:x:4", metadataPrefix="oai_qdc").metadata == {"audience": ["All"]}
    try:
        sickle.ListRecords(metadataPrefix="oai_dc", until="2001-01-01")
    except oaiexceptions.NoRecordsMatch:
        return
    raise AssertionError("records from before the store was made")


for method in ("GET", "POST"):
    check(Sickle(sys.argv[1], http_method=method))
