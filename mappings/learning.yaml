name: learning
description: Learning objects and courses from LOM, SCORM, Common Cartridge, LRMI, Dublin Core and OAI-PMH
schema: learning
source: {connector: learning}
# Catalogues and Wikidata know a person's name better than a vCard does.
precedence: -1

nodes:
  object:
    table: objects
    entity: {column: entity}
    id: identifier
    key: [identifier]
    attributes:
      identifier: identifier
      described: described
      title: title
      description: description
      url: url
      location: location
      format: format
      version: version
      status: status
      difficulty: difficulty
      interactivity: interactivity
      ageRange: ageRange
      duration: duration
      learningTime: learningTime
      licence: licence
      rights: rights
      packaging: packaging
      createdIn: createdIn
      publishedIn: publishedIn
      modifiedIn: modifiedIn
      remarks: remarks
  title:
    table: titles
    entity: Nomen
    key: [name, scheme]
    attributes: {name: title, scheme: {value: title}}
  language:
    table: languages
    entity: Language
    key: [code]
    attributes: {code: code, name: name}
  agent in Wikidata:
    table: contributors
    where: {wikidataId: {empty: false}}
    entity: {column: entity}
    key: [wikidataId]
    attributes: {name: name, wikidataId: wikidataId, orcid: orcid}
  agent in ORCID:
    table: contributors
    where: {wikidataId: {empty: true}, orcid: {empty: false}}
    entity: {column: entity}
    key: [orcid]
    attributes: {name: name, orcid: orcid}
  named agent:
    table: contributors
    where: {wikidataId: {empty: true}, orcid: {empty: true}}
    entity: {column: entity}
    key: [name]
    attributes: {name: name}
  term:
    table: [terms, taxonomy, concepts]
    entity: Concept
    key: [name, scheme, code]
    attributes: {name: name, scheme: scheme, code: code}
  broader term:
    table: taxonomy
    entity: Concept
    key: [name, scheme, code]
    attributes: {name: broader name, scheme: broader scheme, code: broader code}

arcs:
  - table: titles
    subject: {node: object, id: object}
    relationship: hasTitle
    object: title
    attributes: {language: language}
  - {table: languages, subject: {node: object, id: object}, relationship: inLanguage, object: language}
  - table: contributors
    subject: {node: [agent in Wikidata, agent in ORCID, named agent]}
    relationship: developed
    object: {node: object, id: object}
    attributes: {role: role}
  - {table: terms, subject: {node: object, id: object}, relationship: {column: relationship}, object: term}
  - {table: taxonomy, subject: broader term, relationship: hasSubclass, object: term}
  - table: contents
    subject: {node: object, id: container}
    relationship: includes
    object: {node: object, id: object}
    attributes: {order: order}
  - table: prerequisites
    subject: {node: object, id: object}
    relationship: requires
    object: {node: object, id: required}
    attributes: {condition: condition}
  - table: relations
    subject: {node: object, id: object}
    relationship: {column: relationship}
    object: {node: object, id: other}
