<?xml version="1.0" encoding="UTF-8"?>
<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/" xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/"
         xmlns:dc="http://purl.org/dc/elements/1.1/">
  <responseDate>2024-05-02T09:00:00Z</responseDate>
  <request verb="ListRecords" metadataPrefix="oai_dc">https://museum.example.org/oai</request>
  <ListRecords>
    <record>
      <header><identifier>oai:museum.example.org:17</identifier><datestamp>2024-01-10</datestamp></header>
      <metadata>
        <oai_dc:dc>
          <dc:title>Model of a water wheel</dc:title>
          <dc:creator>Eastwick Foundry</dc:creator>
          <dc:date>1885</dc:date>
          <dc:subject>Mills; Machinery;</dc:subject>
          <dc:type>physical object</dc:type>
          <dc:identifier>https://museum.example.org/objects/17</dc:identifier>
          <dc:rights>http://creativecommons.org/licenses/by/4.0/</dc:rights>
        </oai_dc:dc>
      </metadata>
    </record>
    <record>
      <header><identifier>oai:museum.example.org:23</identifier><datestamp>2024-02-21</datestamp></header>
      <metadata>
        <oai_dc:dc>
          <dc:title>Life on the Mississippi</dc:title>
          <dc:creator>Mark Twain</dc:creator>
          <dc:date>1883</dc:date>
          <dc:subject>Rivers; Steamboats;</dc:subject>
          <dc:type>text</dc:type>
          <dc:identifier>https://museum.example.org/objects/23</dc:identifier>
          <dc:rights>http://creativecommons.org/licenses/by/4.0/</dc:rights>
        </oai_dc:dc>
      </metadata>
    </record>
  </ListRecords>
</OAI-PMH>
