// Which senses of "beatus" are attested in which century, and by what kind of author?
MATCH (:Lemma {value: 'beatus'})-[:expresses]->(sense {resource: 'SemEval'})-[:hasExample {grade: 4}]->(sentence),
      (sentence)-[:belongsTo]->(document)-[:century]->(century)-[:startTime]->(start)
OPTIONAL MATCH (document)-[:hasAuthor]->(author)
OPTIONAL MATCH (author)-[:hasOccupation]->(occupation)
WITH start.year AS year, century, sense, author, sentence, occupation ORDER BY occupation.name
WITH year, century, sense, author, count(DISTINCT sentence) AS sentences, collect(DISTINCT occupation.name) AS kinds
RETURN century.name AS century, sense.description AS sense, sentences, author.name AS author,
       reduce(text = head(kinds), kind IN tail(kinds) | text + ', ' + kind) AS occupations
ORDER BY year, sense
