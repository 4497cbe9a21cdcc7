name: latinise
description: LatinISE (McGillivray and Kilgarriff), with its documents, sentences and the occurrences of its lemmas.
schema: linguistics
source:
  connector: latinise

nodes:
  document:
    table: documents
    entity: Document
    id: number
    key: [citation]
    attributes:
      citation: citation
      corpusId: id
      title: title
      publishedIn: date
      century: century
      genre: genre
      period: period
      url: url
  # Names stay as written. latin-links finds out who bears them.
  author:
    table: documents
    where: {author: {empty: false}}
    entity: {column: author_entity}
    key: [name]
    attributes: {name: author}
  sentence:
    table: sentences
    entity: Sentence
    id: number
    key: [reference]
    attributes: {reference: reference, value: text, era: era}
  # The lemma is part of a word's key, or every "est" of sum would also be an occurrence of edo.
  word:
    table: words
    entity: Word
    id: number
    key: [value, lemma]
    attributes: {value: form, lemma: headword}
  lemma:
    table: words
    entity: Lemma
    key: [value, homograph]
    attributes: {value: lemma, homograph: homograph}
  partOfSpeech:
    table: words
    entity: PartOfSpeech
    attributes: {name: pos}

arcs:
  - {table: documents, subject: document, relationship: hasAuthor, object: author}
  - {table: sentences, subject: sentence, relationship: belongsTo, object: {node: document, id: document}}
  - {table: words, subject: word, relationship: hasLemma, object: lemma}
  - {table: words, subject: lemma, relationship: hasPos, object: partOfSpeech}
  - table: occurrences
    subject: {node: word, id: word}
    relationship: hasOccurrence
    object: {node: sentence, id: sentence}
