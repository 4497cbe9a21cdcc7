name: wikidata-authors
description: People who wrote in Latin, from Wikidata, with their names, occupations and life dates.
schema: linguistics
source:
  connector: wikidata-authors
  path: https://query.wikidata.org/sparql

nodes:
  author:
    table: authors
    entity: Person
    key: [wikidataId]
    attributes: {wikidataId: author, name: name, aliases: aliases, prominence: prominence}
  life:
    table: dates
    entity: Person
    key: [wikidataId]
    attributes: {wikidataId: author, birthDate: birth, deathDate: death, floruit: floruit}
  worker:
    table: occupations
    entity: Person
    key: [wikidataId]
    attributes: {wikidataId: author}
  # Different occupations share a name, such as "pastor".
  occupation:
    table: occupations
    entity: Occupation
    key: [wikidataId]
    attributes: {wikidataId: occupation, name: name}

arcs:
  - {table: occupations, subject: worker, relationship: hasOccupation, object: occupation}
