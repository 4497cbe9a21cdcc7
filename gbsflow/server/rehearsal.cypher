// Statements of the kinds that a load sends, so that Java meets the code which plans and runs them.
SHOW CONSTRAINTS YIELD name WHERE name = $name;
CREATE CONSTRAINT part IF NOT EXISTS FOR (n:Part) REQUIRE n.id IS UNIQUE;
MERGE (g:Whole) SET g.name = $name, g.passing = 1 REMOVE g.passing RETURN g.name;
UNWIND range(0, size($ids) - 1) AS i CREATE (n:Part:Thing {id: $ids[i], name: $name}) RETURN collect(id(n));
CREATE CONSTRAINT thing IF NOT EXISTS FOR (n:Thing) REQUIRE n.id IS UNIQUE;
UNWIND $ids AS id MATCH (n) WHERE id(n) = id
WITH collect(n) AS ends WHERE size(ends) > 0
UNWIND range(0, size(ends) - 1) AS i WITH i, ends[i] AS s, ends[i % 7] AS o
CREATE (s)-[:$($name) {key: i}]->(o);
UNWIND $ids AS id MATCH (s:Part {id: id}), (o:Part {id: 0}) WITH s, o SKIP 0
MATCH (s)-[r:Part]->(o) WITH r, all(key IN keys(r) WHERE key IN ['key']) AS goes
FOREACH (_ IN CASE WHEN goes THEN [1] ELSE [] END | DELETE r) RETURN collect(elementId(r));
MATCH (n:Part) WHERE NOT EXISTS { (n)--() } SET n += $values REMOVE n:$($name) SET n:$($name);
MATCH (s:Part) RETURN labels(s), properties(s), COLLECT { MATCH (s)-[r]->(o) RETURN [type(r), o.id] };
MATCH (s:Part)-[]->(o) RETURN o.name AS name, count(DISTINCT s) AS n, COUNT { (:Whole) } ORDER BY n LIMIT 3;
CALL db.stats.retrieve('GRAPH COUNTS') YIELD data RETURN data.relationships
