name: graphbrain-batch
description: Nodes and relationships in GraphBRAIN's batch format, under the schema that --schema names
source: {connector: graphbrain-batch}

# For a batch with names of its own, copy this file and list them. Null drops a property.
#   rename: {HAS_AUTHOR: hasAuthor, lastname: surname, kb: null}

nodes:
  node:
    table: nodes
    entity: {column: label}
    # GraphBRAIN tells nodes apart by identity alone, so two with equal attributes stay two.
    key: []
    id: identity
    graph_id: graph_id
    properties: properties

arcs:
  - table: relationships
    subject: {node: node, id: subject}
    relationship: {column: name}
    object: {node: node, id: object}
    properties: properties

domains: {table: domains, optional: true, graph_id: graph_id, name: name}
