"""The terms of LOM, Dublin Core and schema.org for relations and purposes, as names of learning.gbs."""

RELATIONS = {
    "ispartof": "partOf",
    "haspart": "hasPart",
    "requires": "requires",
    "isrequiredby": "requiredBy",
    "isbasedon": "basedOn",
    "isbasedonurl": "basedOn",
    "source": "basedOn",
    "isbasisfor": "basisFor",
    "isversionof": "versionOf",
    "hasversion": "hasVersion",
    "isformatof": "formatOf",
    "hasformat": "hasFormat",
    "references": "references",
    "isreferencedby": "referencedBy",
}

PURPOSES = {
    "prerequisite": "requires",
    "requires": "requires",
    "competency": "teaches",
    "educationalobjective": "teaches",
    "teaches": "teaches",
    "assesses": "assesses",
    "educationallevel": "hasLevel",
    "skilllevel": "hasLevel",
    "readinglevel": "hasLevel",
    "textcomplexity": "hasLevel",
    "accessibilityrestrictions": "classedAs",
    "accessrights": "classedAs",
    "securitylevel": "classedAs",
}
"""Any other purpose of a classification or an alignment is a subject."""

COURSES = {"course", "cours", "curso", "corso", "kurs", "cursus", "onlinecourse", "fullcourse"}
"""The resource types that make an object a Container."""
