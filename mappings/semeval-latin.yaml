name: semeval-latin
description: Sense annotations of LatinISE for SemEval-2020 (McGillivray and others), with their texts and authors.
schema: linguistics
source:
  connector: semeval-latin

nodes:
  lemma:
    table: [senses, sentences]
    entity: Lemma
    key: [value]
    attributes: {value: lemma}
  # The curated links cite a sense by its wording, so that identifies it, and not the place of its column.
  sense:
    table: senses
    entity: LexiconConcept
    id: code
    key: [resource, headword, description]
    attributes:
      resource: {value: SemEval}
      headword: headword
      code: code
      description: description
  sentence:
    table: sentences
    entity: Sentence
    id: reference
    key: [reference]
    attributes: {reference: reference, value: text, era: era, comment: comment}
  word:
    table: sentences
    entity: Word
    key: [value, lemma]
    attributes: {value: word, lemma: lemma}
  document:
    table: sentences
    entity: Document
    key: [citation]
    attributes:
      citation: citation
      title: title
      publishedIn: date
      century: century
      genre: genre
      period: period
  # Names stay as written. latin-links finds out who bears them.
  author:
    table: sentences
    where: {author: {empty: false}}
    entity: {column: author_entity}
    key: [name]
    attributes: {name: author}

arcs:
  - {table: senses, subject: lemma, relationship: expresses, object: sense}
  - {table: sentences, subject: word, relationship: hasLemma, object: lemma}
  - {table: sentences, subject: word, relationship: hasOccurrence, object: sentence}
  - {table: sentences, subject: sentence, relationship: belongsTo, object: document}
  - {table: sentences, subject: document, relationship: hasAuthor, object: author}
  - table: ratings
    subject: {node: sense, id: sense}
    relationship: hasExample
    object: {node: sentence, id: reference}
    attributes: {grade: grade}
