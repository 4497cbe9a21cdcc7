<?xml version="1.0" encoding="UTF-8"?>
<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/">
  <responseDate>2024-05-02T08:00:00Z</responseDate>
  <request verb="ListRecords" metadataPrefix="oai_dc">https://oer.example/oai</request>
  <ListRecords>
    <record>
      <header><identifier>oai:oer.example:1</identifier><datestamp>2024-04-11</datestamp></header>
      <metadata>
        <oai_dc:dc xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/" xmlns:dc="http://purl.org/dc/elements/1.1/">
          <dc:title xml:lang="en">The Latin alphabet</dc:title>
          <dc:creator>Okafor, Tomás</dc:creator>
          <dc:subject>Latin language; Pronunciation</dc:subject>
          <dc:type>Slide</dc:type>
          <dc:date>2020-03-09</dc:date>
          <dc:identifier>https://oer.example/latin/alphabet</dc:identifier>
          <dc:language>eng</dc:language>
          <dc:rights>CC0 1.0</dc:rights>
        </oai_dc:dc>
      </metadata>
    </record>
    <record>
      <header status="deleted"><identifier>oai:oer.example:2</identifier><datestamp>2024-04-30</datestamp></header>
    </record>
  </ListRecords>
</OAI-PMH>
