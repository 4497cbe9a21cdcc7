// Which senses of "beatus" are attested when, and by what kind of author?
MATCH (:Lemma {value: 'beatus'})-[:expresses]->(sense {resource: 'SemEval'})-[:hasExample {grade: 4}]->(sentence),
      (sentence)-[:belongsTo]->(document)-[:hasAuthor]->(author),
      (document)-[:publishedIn]->(time)-[:startTime*0..1]->(start:Year)
WITH author, sense, time, start ORDER BY start.year, sense.description
WITH author, min(start.year) AS year, head(collect(time.name)) AS written,
     collect(DISTINCT sense.description) AS senses
WITH *, COLLECT { MATCH (author)-[:hasOccupation]->(occupation) RETURN occupation.name AS kind ORDER BY kind } AS kinds
RETURN written, author.name AS author,
       reduce(text = head(kinds), kind IN tail(kinds) | text + ', ' + kind) AS occupations,
       reduce(text = head(senses), sense IN tail(senses) | text + ', ' + sense) AS senses
ORDER BY year
