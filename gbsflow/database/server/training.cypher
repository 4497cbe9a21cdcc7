// Statements of the kinds that a load sends, so that Java records the classes that plan and run them.
SHOW CONSTRAINTS YIELD name WHERE name = $name;
CREATE CONSTRAINT whole IF NOT EXISTS FOR (n:Whole) REQUIRE n.name IS UNIQUE;
MERGE (g:Whole) SET g.name = $name, g.passing = 1 REMOVE g.passing RETURN g.name;
CREATE (n:Bytes $values) SET n.data = $data;
MATCH (n:Bytes) WHERE NOT n.name IN [$name] WITH n LIMIT 4 DELETE n RETURN 1;
UNWIND range(0, size($ids) - 1) AS i
CREATE (n:Part:Thing {id: $ids[i], name: $name, text: left('Pars pro toto, totum pro parte: a figure of speech, named.', i % 70)})
RETURN collect(id(n));
CREATE CONSTRAINT part IF NOT EXISTS FOR (n:Part) REQUIRE n.id IS UNIQUE;
UNWIND $ids AS id MATCH (n) WHERE id(n) = id
WITH collect(n) AS ends WHERE size(ends) > 0
UNWIND range(0, size(ends) - 1) AS i WITH i, ends[i] AS s, ends[i * i % 1999] AS o
CREATE (s)-[r:$($name)]->(o) SET r += $values;
UNWIND $ids AS id MATCH (n) WHERE id(n) = id
WITH collect(n) AS ends WHERE size(ends) > 0
UNWIND range(0, size(ends) - 1) AS i WITH i, ends[i] AS s, ends[i * i % 499] AS o
CREATE (s)-[r:$($name)]->(o) SET r += $values;
UNWIND $ids[..2000] AS id MATCH (s:Part {id: id}), (o:Part {id: 0}) WITH s, o SKIP 0
MATCH (s)-[r:Part]->(o) WITH r, all(key IN keys(r) WHERE key IN ['key', 'name']) AS goes
FOREACH (_ IN CASE WHEN goes THEN [1] ELSE [] END | DELETE r) RETURN collect(elementId(r));
MATCH (n:Part) WHERE n.id < 2000 AND NOT EXISTS { (n)<--() } SET n += $values REMOVE n:$($name) SET n:$($name);
MATCH (s:Part) WHERE s.id < 2000 RETURN labels(s), properties(s), COLLECT { MATCH (s)-[r]->(o) RETURN [type(r), o.id] };
MATCH (n:Whole|Bytes) RETURN 1 LIMIT 1;
EXPLAIN UNWIND $ids AS id MATCH (n:Part {id: id}) WITH n, all(label IN labels(n) WHERE label IN [$name]) AND NOT EXISTS { (n)--() } AS goes
FOREACH (_ IN CASE WHEN goes THEN [1] ELSE [] END | DELETE n) RETURN collect(properties(n));
EXPLAIN UNWIND $ids AS id MATCH (s)-[r]->() WHERE elementId(r) = id SET r += $values WITH s, r WHERE r.key SET s:Thing;
MATCH (s:Part)-[]->(o) RETURN o.name AS name, count(DISTINCT s) AS n, COUNT { (:Whole) } ORDER BY n LIMIT 3;
CALL db.stats.retrieve('GRAPH COUNTS') YIELD data RETURN data.relationships
