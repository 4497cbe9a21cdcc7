name: latin-wordnet
description: Latin WordNet (W. M. Short, University of Exeter), with its lemmas, synsets and semantic fields.
schema: wordnet
source:
  connector: latin-wordnet
  path: https://raw.githubusercontent.com/latinwordnet/latinwordnet-archive/53104db95b6a/csv/2021-05-24/

values:
  universalPos: {n: NOUN, v: VERB, a: ADJ, r: ADV, p: ADP}
  # Each reads from source to target. An inverse name turns the arc round, so that @ and ~ make one arc.
  symbols:
    "@": isA
    "~": hasSubclass
    "%p": hasPart
    "%m": hasMember
    "%s": hasSubstance
    "!": antonymousOf
    "&": similarTo
    "=": attributeOf
    '\': pertainsTo
    "/": relatedTo
    "^": seeAlso
    "$": inVerbGroupWith
    "*": entails
    ">": causes
    "<": pastParticipleOf
    "+r": hasRole
    "|": hasNearest
    "+c": composedOf
    "-c": composes

nodes:
  # Spelling, part of speech and uri all repeat, so only the id identifies a lemma.
  lemma:
    table: lemma
    entity: Lemma
    id: id
    key: [lemmaId]
    attributes:
      lemmaId: id
      value: lemma
      uri: uri
      morphology: morpho
      principalParts: {column: principal_parts, optional: true, missing: "-"}
      prosody: {column: prosody, optional: true}
      validated: {column: validated, optional: true}
  phrase:
    table: phrase
    entity: Lemma
    key: [phraseId]
    attributes:
      phraseId: id
      value: phrase
      morphology: morpho
      validated: {column: validated, optional: true}
  partOfSpeech:
    table: [lemma, phrase]
    entity: PartOfSpeech
    attributes:
      name: {column: pos, values: universalPos}
  # Other resources cite a synset by offset, never by id.
  synset:
    table: synset
    entity: LexiconConcept
    id: id
    key: [resource, code]
    attributes:
      resource: {value: Latin WordNet}
      code: {template: "{offset}-{pos}"}
      description: gloss
  field:
    table: semfield
    entity: SemanticField
    id: id
    key: [fieldId]
    attributes:
      fieldId: id
      name: english
      code: code
      scheme: {value: Latin WordNet}

arcs:
  - {table: lemma, subject: lemma, relationship: hasPos, object: partOfSpeech}
  - {table: phrase, subject: phrase, relationship: hasPos, object: partOfSpeech}
  - table: phrase
    subject: phrase
    relationship: expresses
    object: {node: synset, id: {column: prototypical_sense, optional: true}}
  - table: synset
    subject: synset
    relationship: inField
    object: {node: field, id: {column: semfield, split: ","}}
  - table: semfield
    subject: field
    relationship: subfieldOf
    object: {node: field, id: {column: hypers, split: ","}}
  - table: semfield
    subject: field
    relationship: hasSubfield
    object: {node: field, id: {column: hypons, split: ","}}
  - table: literalsense
    subject: {node: lemma, id: lemma}
    relationship: expresses
    object: {node: synset, id: synset}
    attributes: {sense: {value: literal}, period: period, genre: genre, attestation: notes}
  - table: metaphoricsense
    subject: {node: lemma, id: lemma}
    relationship: expresses
    object: {node: synset, id: synset}
    attributes: {sense: {value: metaphoric}, period: period, genre: genre, attestation: notes}
  - table: metonymicsense
    subject: {node: lemma, id: lemma}
    relationship: expresses
    object: {node: synset, id: synset}
    attributes: {sense: {value: metonymic}, period: period, genre: genre, attestation: notes}
  - table: semanticrelation
    subject: {node: synset, id: source}
    relationship: {column: type, values: symbols}
    object: {node: synset, id: target}
  - table: lexicalrelation
    subject: {node: lemma, id: source}
    relationship: {column: type, values: symbols}
    object: {node: lemma, id: target}
