"""The queries for the people who wrote in a language, in plain SPARQL 1.1 so that any engine can run them."""

_PREFIXES = """\
PREFIX wd: <http://www.wikidata.org/entity/>
PREFIX wdt: <http://www.wikidata.org/prop/direct/>
PREFIX p: <http://www.wikidata.org/prop/>
PREFIX psv: <http://www.wikidata.org/prop/statement/value/>
PREFIX wikibase: <http://wikiba.se/ontology#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX skos: <http://www.w3.org/2004/02/skos/core#>
"""

EVENTS = {"birth": "P569", "death": "P570", "floruit": "P1317"}


def author_queries(language: str) -> dict[str, str]:
    """Return the query for each table. `language` is an item's id, which the options have checked."""
    authors = f"?author wdt:P6886 wd:{language} ."
    events = " UNION ".join(_dates_of(authors, event, code) for event, code in EVENTS.items())
    queries = {
        "authors": f"SELECT ?author ?authorLabel WHERE {{ {authors} {_label('author')} }}",
        "names": f"""SELECT ?author ?form (COUNT(*) AS ?uses) WHERE {{
            {authors}
            {{ ?author rdfs:label ?name }} UNION {{ ?author skos:altLabel ?name }}
            BIND(STR(?name) AS ?form)
        }} GROUP BY ?author ?form""",
        "occupations": f"""SELECT ?author ?occupation ?occupationLabel WHERE {{
            {authors} ?author wdt:P106 ?occupation . {_label("occupation")}
        }}""",
        "dates": f"SELECT ?author ?event ?time ?precision ?calendar ?rank WHERE {{ {events} }}",
    }
    return {name: _PREFIXES + query for name, query in queries.items()}


def _dates_of(authors: str, event: str, code: str) -> str:
    """Build one branch of the union of dates.

    Each branch holds every pattern. Blazegraph runs the patterns outside a union first, which would join
    each author with each time value in the store. The path to a precision ignores rank, so rank is asked for.
    """
    return f"""{{
        {authors} ?author p:{code} ?statement . ?statement psv:{code} ?value .
        ?value wikibase:timeValue ?time ; wikibase:timePrecision ?precision .
        OPTIONAL {{ ?value wikibase:timeCalendarModel ?calendar }}
        OPTIONAL {{ ?statement wikibase:rank ?rank }}
        BIND("{event}" AS ?event)
    }}"""


def _label(item: str) -> str:
    # A name that is the same in most languages may be given only under "mul".
    languages = ("en", "mul", "la")
    options = " ".join(
        f'OPTIONAL {{ ?{item} rdfs:label ?{code} FILTER(LANG(?{code}) = "{code}") }}' for code in languages
    )
    return f"{options} BIND(STR(COALESCE({', '.join(f'?{code}' for code in languages)})) AS ?{item}Label)"
