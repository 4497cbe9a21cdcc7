"""The Latin corpora: Latin WordNet, SemEval's annotations, LatinISE and the links between them."""
