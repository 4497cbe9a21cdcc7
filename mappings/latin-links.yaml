name: latin-links
description: Ties the Latin datasets together, with senses to synsets, lemmas to Latin WordNet and authors to Wikidata.
schema: linguistics
requires: [semeval-latin, latin-wordnet]
uses: [wikidata-authors, latinise]
source:
  connector: latin-links

nodes:
  synset:
    table: senses
    entity: LexiconConcept
    id: synset
    key: [resource, code]
    attributes:
      resource: {value: Princeton WordNet 3.0}
      code: synset
      name: name

arcs:
  - table: senses
    subject:
      entity: LexiconConcept
      find: {resource: {value: SemEval}, headword: headword, description: sense}
    relationship: sameAs
    object: synset
    attributes: {method: {value: curated}, remark: remark}
  - table: offsets
    subject: {node: synset, id: synset}
    relationship: sameAs
    object:
      entity: LexiconConcept
      find: {resource: {value: Latin WordNet}, code: older}
      absent: skip
    attributes: {method: method}

links:
  - name: authors
    normalisation: latin-name
    partial: true
    variants: true
    spelling: {entity: Spelling, relationship: spells}
    link:
      entity: Person
      datasets: [semeval-latin, latinise]
      active: [^hasAuthor/publishedIn, ^hasAuthor/century]
    to:
      entity: Person
      datasets: [wikidata-authors]
      names: [name, aliases]
      identifier: wikidataId
      born: birthDate
      died: deathDate
      active: floruit
      prominence: prominence
  # A letter's difference makes another word, so the spellings must be equal. A corpus does not tell
  # homographs apart, so its lemma is linked to each that its part of speech allows.
  - name: lemmas
    normalisation: latin
    threshold: 0.01
    ties: all
    relationship: sameAs
    link: {entity: Lemma, datasets: [semeval-latin, latinise], names: value, kind: hasPos/name}
    to: {entity: Lemma, datasets: [latin-wordnet], names: value, identifier: lemmaId, kind: hasPos/name}
