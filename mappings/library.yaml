name: library
description: Library records in MARC21, UNIMARC or RDF, as works, expressions, manifestations and items.
schema: library
source:
  connector: library
uses: [wikidata-authors]
# An author's name and dates are better taken from Wikidata than from a catalogue heading.
precedence: -1

nodes:
  work:
    table: works
    entity: {column: entity}
    key: [matchKey]
    id: work
    attributes: {matchKey: work, title: title, originalLanguage: originalLanguage}
  expression:
    table: expressions
    entity: {column: entity}
    key: [matchKey]
    id: expression
    attributes: {matchKey: expression, title: title, language: language, contentType: contentType}
  manifestation:
    table: manifestations
    entity: {column: entity}
    key: [matchKey]
    id: manifestation
    attributes:
      matchKey: manifestation
      recordId: recordId
      agency: agency
      title: title
      subtitle: subtitle
      part: part
      responsibility: responsibility
      edition: edition
      extent: extent
      summary: summary
      isbn: isbn
      issn: issn
      url: url
      publishedIn: date
      year: year
      dateStatement: dateStatement
  item:
    table: items
    entity: Item
    key: [matchKey]
    attributes:
      {matchKey: item, barcode: barcode, shelfmark: shelfmark, holder: holder, location: location, copy: copy, note: note}

  # A Wikidata id makes an agent the same node as in every other dataset that has it.
  person:
    table: persons
    where: {wikidataId: {empty: true}}
    entity: Person
    key: [name, distinction]
    id: agent
    attributes: {name: name, distinction: distinction, heading: heading, birthDate: birth, deathDate: death}
  knownPerson:
    table: persons
    where: {wikidataId: {empty: false}}
    entity: Person
    key: [wikidataId]
    id: agent
    attributes: {wikidataId: wikidataId, name: name, heading: heading, birthDate: birth, deathDate: death}
  body:
    table: bodies
    where: {wikidataId: {empty: true}}
    entity: Organization
    key: [name, distinction]
    id: agent
    attributes: {name: name, distinction: distinction}
  knownBody:
    table: bodies
    where: {wikidataId: {empty: false}}
    entity: Organization
    key: [wikidataId]
    id: agent
    attributes: {wikidataId: wikidataId, name: name}

  language: {table: languages, entity: Language, key: [code], attributes: {code: code, name: name}}
  place: {table: places, entity: Place, key: [name], attributes: {name: name}}
  series: {table: series, entity: Series, key: [name], attributes: {name: name}}
  subject: {table: subjects, entity: {column: entity}, key: [name], attributes: {name: name}}
  nomen: {table: [nomens, agent nomens], entity: Nomen, key: [name, scheme], attributes: {name: name, scheme: scheme}}

arcs:
  - {table: expressions, subject: expression, relationship: realizes, object: &work {node: work, id: work}}
  - {table: manifestations, subject: manifestation, relationship: embodies, object: &expression {node: expression, id: expression}}
  - {table: items, subject: item, relationship: exemplifies, object: &manifestation {node: manifestation, id: manifestation}}
  - {table: authors, subject: *work, relationship: hasAuthor, object: &agent {node: [person, knownPerson, body, knownBody], id: agent}}
  - table: credits
    subject: *agent
    relationship: developed
    object: {node: [work, expression, manifestation], id: made}
    attributes: {role: role}
  - {table: languages, subject: *expression, relationship: inLanguage, object: language}
  - {table: places, subject: *manifestation, relationship: publishedAt, object: place}
  - {table: series, subject: *manifestation, relationship: belongsTo, object: series, attributes: {number: number}}
  - {table: subjects, subject: *work, relationship: concerns, object: subject}
  - {table: agent subjects, subject: *work, relationship: concerns, object: *agent}
  - {table: relations, subject: *work, relationship: {column: relationship}, object: {node: work, id: other}}
  - {table: nomens, subject: {node: [work, manifestation], id: bearer}, relationship: hasNomen, object: nomen}
  - {table: agent nomens, subject: *agent, relationship: hasNomen, object: nomen}

links:
  - name: authors
    normalisation: latin-name
    dates: required
    relationship: aliasOf
    link: {entity: Person, without: wikidataId, born: birthDate, died: deathDate}
    to:
      entity: Person
      datasets: [wikidata-authors]
      names: [name, aliases]
      identifier: wikidataId
      born: birthDate
      died: deathDate
      prominence: prominence
