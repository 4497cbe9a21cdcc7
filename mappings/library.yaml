name: library
description: Library records in MARC, MODS, Dublin Core or RDF, as works, expressions, manifestations and items.
schema: library
source:
  connector: library
uses: [wikidata-authors]
# An author's name and dates are better taken from Wikidata than from a catalogue heading.
precedence: -1
key_version: 2

nodes:
  work:
    table: works
    entity: {column: entity}
    key: [matchKey]
    id: work
    attributes: {matchKey: work, title: title, originalLanguage: originalLanguage, matchKeys: matchKeys}
  expression:
    table: expressions
    entity: {column: entity}
    key: [matchKey]
    id: expression
    attributes: {matchKey: expression, title: title, language: language, contentType: contentType, matchKeys: matchKeys}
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
      links: links
      controlNumbers: controlNumbers
      classMarks: classMarks
      notes: notes
      contents: contents
      accessTerms: accessTerms
      provenance: provenance
      originalScript: originalScript
      matchKeys: matchKeys
  item:
    table: items
    entity: Item
    key: [matchKey]
    attributes:
      {matchKey: item, barcode: barcode, shelfmark: shelfmark, holder: holder, location: location, copy: copy, note: note}

  agent:
    table: agents
    entity: {column: entity}
    key: [name, distinction, authority]
    id: agent
    attributes:
      name: name
      distinction: distinction
      authority: authority
      wikidataId: wikidataId
      heading: heading
      birthDate: birth
      deathDate: death
      matchKeys: matchKeys
  # A Wikidata id makes an agent the same node as in every other dataset that has it.
  knownAgent:
    table: wikidata agents
    entity: {column: entity}
    key: [wikidataId]
    attributes: {wikidataId: wikidataId, name: name, matchKeys: matchKeys}

  language: {table: languages, entity: Language, key: [code], attributes: {code: code, name: name}}
  place: {table: places, entity: Place, key: [name], attributes: {name: name}}
  series: {table: series, entity: Series, key: [name], attributes: {name: name, matchKeys: matchKeys}}
  genre: {table: genres, entity: Genre, key: [genreTerm], attributes: {genreTerm: name, name: name}}
  subject:
    table: terms
    entity: {column: entity}
    key: [name, authority]
    id: term
    attributes: {name: name, authority: authority, matchKeys: matchKeys}
  nomen: {table: [nomens, agent nomens, term nomens], entity: Nomen, key: [name, scheme], attributes: {name: name, scheme: scheme}}

arcs:
  - {table: expressions, subject: expression, relationship: realizes, object: &work {node: work, id: work}}
  - {table: manifestations, subject: manifestation, relationship: embodies, object: &expression {node: expression, id: expression}}
  - {table: items, subject: item, relationship: exemplifies, object: &manifestation {node: manifestation, id: manifestation}}
  - {table: contained, subject: *manifestation, relationship: embodies, object: *expression, attributes: {asPart: {value: true}}}
  - {table: authors, subject: *work, relationship: hasAuthor, object: &agent {node: agent, id: agent}}
  - table: credits
    subject: *agent
    relationship: developed
    object: {node: [work, expression, manifestation], id: made}
    attributes: {role: role}
  - {table: owners, subject: *agent, relationship: owned, object: *manifestation, attributes: {role: role}}
  - {table: genres, subject: *manifestation, relationship: hasGenre, object: genre, attributes: {scheme: scheme}}
  - {table: languages, subject: *expression, relationship: inLanguage, object: language}
  - {table: places, subject: *manifestation, relationship: publishedAt, object: place}
  - {table: series, subject: *manifestation, relationship: belongsTo, object: series, attributes: {number: number}}
  - {table: subjects, subject: *work, relationship: concerns, object: &subject {node: subject, id: term}}
  - {table: agent subjects, subject: *work, relationship: concerns, object: *agent}
  - {table: relations, subject: *work, relationship: {column: relationship}, object: {node: work, id: other}}
  - {table: nomens, subject: {node: [work, manifestation], id: bearer}, relationship: hasNomen, object: nomen}
  - {table: agent nomens, subject: *agent, relationship: hasNomen, object: nomen}
  - {table: term nomens, subject: *subject, relationship: hasNomen, object: nomen}

# The connector gives each node match keys that depend on one record alone. These rules unite the nodes, in
# this order, over all runs and datasets.
identity:
  # An authority number; a name with a year of life; the one authority record that has this form of the name.
  - {entity: Agent, match_keys: matchKeys, share: id, apart: item, prefer: rank}
  - {entity: Agent, match_keys: matchKeys, share: heading, apart: fact}
  - {entity: Agent, match_keys: matchKeys, seek: named, among: bears, apart: fact}
  # An identifier; one author and one title; a title that an authority record, or another edition, refers on.
  - {entity: WorkOfArt, match_keys: matchKeys, share: id, prefer: rank}
  - {entity: WorkOfArt, match_keys: matchKeys, share: title, within: hasAuthor, apart: record}
  - {entity: WorkOfArt, match_keys: matchKeys, seek: title, among: known, within: hasAuthor, apart: record}
  - {entity: WorkOfArt, match_keys: matchKeys, seek: title, among: proper, within: hasAuthor, apart: fact}
  - {entity: WorkOfArt, match_keys: matchKeys, seek: also, among: uniform, within: hasAuthor, apart: fact}
  # One title with a vaguer form of the author's name; one title without an author, and some other sign.
  - {entity: WorkOfArt, match_keys: matchKeys, seek: sought, among: offered, apart: fact}
  - {entity: WorkOfArt, match_keys: matchKeys, share: anonymous, apart: by}
  - {entity: Expression, match_keys: matchKeys, share: form, within: realizes, prefer: rank}
  - entity: Document
    match_keys: matchKeys
    share: number
    apart: fact
    collect: [controlNumbers, classMarks, links, notes, contents, accessTerms, provenance, originalScript]
  # A name without dates or forenames, if only one fuller name is credited with the same thing.
  - {entity: Agent, match_keys: matchKeys, seek: short, among: full, within: developed, apart: fact}
  - {entity: Series, match_keys: matchKeys, share: title}
  # A subject's identifier, or a name that one authority record refers on.
  - {entity: Concept, match_keys: matchKeys, share: name, prefer: rank}
  - {entity: Concept, match_keys: matchKeys, seek: name, among: bears, apart: fact}
  - {entity: Place, match_keys: matchKeys, share: name, prefer: rank}
  - {entity: Place, match_keys: matchKeys, seek: name, among: bears, apart: fact}
  - {entity: Event, match_keys: matchKeys, share: name, prefer: rank}
  - {entity: Event, match_keys: matchKeys, seek: name, among: bears, apart: fact}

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
