import pytest
from pydantic import ValidationError

from gbsflow.gbs import load_schema
from gbsflow.mapping.check_links import link_problems
from gbsflow.mapping.links import LinkRule

PERSON = {"entity": "Person"}
RULE = {"name": "authors", "link": PERSON, "to": PERSON, "relationship": "aliasOf"}
MERGE = {"relationship": None, "spelling": {"entity": "Spelling", "relationship": "spells"}}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"normalisation": "latin_name"}, 'Did you mean "latin-name"'),
        ({"relationship": None}, "Give either"),
        (MERGE | {"ties": "all"}, "would merge namesakes"),
        ({"variants": True}, "Use it with `spelling`"),
        ({"dates": "required"}, "needs `born` or `died`"),
    ],
)
def test_a_rule_that_contradicts_itself_is_refused(changes, message):
    with pytest.raises(ValidationError, match=message):
        LinkRule.model_validate(RULE | changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"to": {"entity": "Persn"}}, 'Did you mean "Person"?'),
        ({"to": PERSON | {"names": "alias"}}, 'Did you mean "aliases"?'),
        ({"to": PERSON | {"prominence": "name"}}, "Person.name is of type string"),
        ({"link": PERSON | {"active": "^hasAutor/century"}}, 'Did you mean "hasAuthor"?'),
        ({"link": PERSON | {"active": "authorOf/title"}}, '"title" is no date attribute'),
        ({"to": {"entity": "Place"}}, "does not allow aliasOf from Person to Place"),
        ({"to": {"entity": "Occupation"}, "relationship": "hasOccupation"}, 'A link records "distance"'),
        (MERGE | {"link": {"entity": "Place"}}, "A Place cannot be merged into a Person"),
    ],
)
def test_a_rule_is_held_against_the_schema(changes, message):
    problems = link_problems(LinkRule.model_validate(RULE | changes), load_schema("linguistics"))
    assert message in "\n".join(problems)
