<?xml version="1.0" encoding="UTF-8"?>
<!-- An OAI-PMH response in qualified Dublin Core, with a Period and a Box. -->
<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xmlns:oai_qdc="http://worldcat.org/xmlschemas/qdc-1.0/"
         xmlns:dc="http://purl.org/dc/elements/1.1/"
         xmlns:dcterms="http://purl.org/dc/terms/"
         xmlns:marcrel="http://id.loc.gov/vocabulary/relators/">
  <responseDate>2024-01-01T00:00:00Z</responseDate>
  <request verb="ListRecords" metadataPrefix="oai_qdc">https://example.org/oai</request>
  <ListRecords>
    <record>
      <header>
        <identifier>oai:example.org:migrant-mother</identifier>
        <datestamp>2024-01-01</datestamp>
      </header>
      <metadata>
        <oai_qdc:qualifieddc>
          <dc:title xml:lang="en">Migrant Mother</dc:title>
          <marcrel:pht>Lange, Dorothea</marcrel:pht>
          <dcterms:created xsi:type="dcterms:W3CDTF">1936</dcterms:created>
          <dc:subject xsi:type="dcterms:LCSH">Migrant agricultural laborers</dc:subject>
          <dcterms:temporal xsi:type="dcterms:Period">name=The Great Depression; start=1929; end=1939;</dcterms:temporal>
          <dcterms:spatial xsi:type="dcterms:Point">name=Nipomo, California; east=-120.48; north=35.04;</dcterms:spatial>
          <dc:type xsi:type="dcterms:DCMIType">StillImage</dc:type>
          <dcterms:medium>Nitrate negative</dcterms:medium>
          <dc:rights>Public domain</dc:rights>
        </oai_qdc:qualifieddc>
      </metadata>
    </record>
    <record>
      <header>
        <identifier>oai:example.org:strata</identifier>
        <datestamp>2024-01-01</datestamp>
      </header>
      <metadata>
        <oai_qdc:qualifieddc>
          <dc:title xml:lang="en">A Delineation of the Strata of England and Wales, with Part of Scotland</dc:title>
          <dc:creator>Smith, William</dc:creator>
          <marcrel:pbl>Cary, John</marcrel:pbl>
          <dcterms:issued xsi:type="dcterms:W3CDTF">1815-08-01</dcterms:issued>
          <dc:subject xsi:type="dcterms:LCSH">Geology</dc:subject>
          <dcterms:spatial xsi:type="dcterms:Box">name=England and Wales; northlimit=55.8; southlimit=49.9; westlimit=-5.8; eastlimit=1.8;</dcterms:spatial>
          <dc:type xsi:type="dcterms:DCMIType">StillImage</dc:type>
          <dcterms:extent>15 sheets</dcterms:extent>
          <dc:language xsi:type="dcterms:ISO639-2">eng</dc:language>
          <dc:rights>Public domain</dc:rights>
        </oai_qdc:qualifieddc>
      </metadata>
    </record>
  </ListRecords>
</OAI-PMH>
