"""The classes and properties of five vocabularies, under one set of terms.

A term that starts with ^ is read from object to subject. A term "by:ROLE" credits an agent.
"""

import re
from functools import lru_cache

_NAMESPACES = {
    "lrm": r"iflastandards\.info/ns/lrm/lrmer[/#]",
    "crm": r"(?:iflastandards\.info/ns/(?:lrm/lrmoo|fr/frbr/frbroo)|erlangen-crm\.org/\w+"
    r"|(?:www\.)?cidoc-crm\.org/(?:cidoc-crm|lrmoo|extensions/lrmoo))/",
    "frbr": r"purl\.org/(?:vocab/frbr/core#|spar/frbr/)",
    "rda": r"(?:www\.)?rdaregistry\.info/Elements/\w/(?:object/|datatype/)?",
    "bf": r"id\.loc\.gov/ontologies/(?:bibframe|bflc)/",
    "dc": r"purl\.org/dc/(?:terms|elements/1\.1)/",
    "foaf": r"xmlns\.com/foaf/0\.1/",
    "mads": r"www\.loc\.gov/mads/rdf/v1#",
    "w3": r"www\.w3\.org/\d{4}/\d\d/[\w/-]+#",
}
_NAMESPACE = re.compile("https?://(?:{})".format("|".join(f"(?P<{k}>{v})" for k, v in _NAMESPACES.items())))

_CLASSES = {
    "Work": "lrm:E2 crm:F1 frbr:Work rda:C10001 bf:Hub",
    "Expression": "lrm:E3 crm:F2 frbr:Expression rda:C10006 bf:Work",
    "Manifestation": "lrm:E4 crm:F3 frbr:Manifestation rda:C10007 bf:Instance bf:Print bf:Electronic",
    "Item": "lrm:E5 crm:F5 frbr:Item rda:C10003 bf:Item",
    "Person": "lrm:E7 crm:E21 frbr:Person rda:C10004 bf:Person foaf:Person mads:PersonalName",
    "Body": "lrm:E8 crm:E74 crm:F11 crm:F55 frbr:CorporateBody rda:C10005 rda:C10008 rda:C10011 "
    "bf:Organization bf:Meeting bf:Family bf:Jurisdiction foaf:Organization mads:CorporateName",
    "Place": "lrm:E10 crm:E53 frbr:Place rda:C10009 bf:Place mads:Geographic",
    "Event": "frbr:Event bf:Event",
}
_PROPERTIES = {
    "type": "w3:type",
    "label": "w3:label w3:prefLabel w3:value mads:authoritativeLabel foaf:name lrm:E9A2 rda:P80068 "
    "crm:P190 crm:R33 rda:P70001 rda:P50385 rda:P50111",
    "sameAs": "w3:sameAs w3:exactMatch mads:isIdentifiedByAuthority",
    "work": "lrm:R2i crm:R3i frbr:realizationOf rda:P20231 bf:expressionOf",
    "^work": "lrm:R2 crm:R3 frbr:realization rda:P10078 rda:P10346 bf:hasExpression",
    "expression": "lrm:R3i crm:R4 frbr:embodimentOf rda:P30139 bf:instanceOf",
    "^expression": "lrm:R3 crm:R4i frbr:embodiment rda:P20059 bf:hasInstance",
    "manifested": "rda:P30135",
    "^manifested": "rda:P10072",
    "item": "lrm:R4 crm:R7i frbr:exemplar rda:P30103 bf:hasItem",
    "^item": "lrm:R4i crm:R7 frbr:exemplarOf rda:P40049 bf:itemOf",
    "event": "crm:R16i crm:R17i crm:R24i bf:provisionActivity",
    "^event": "crm:R16 crm:R17 crm:R24",
    "title": "dc:title bf:title crm:P102 rda:P10088 rda:P20312 rda:P20315 rda:P30134",
    "^title": "crm:P102i",
    "preferredTitle": "rda:P10223 rda:P60588",
    "titleProper": "rda:P30156 rda:P60515 bf:mainTitle",
    "subtitle": "rda:P30142 rda:P60493 bf:subtitle",
    "part": "bf:partNumber bf:partName",
    "variantTitle": "dc:alternative rda:P10086 rda:P30128",
    "appellation": "lrm:R13",
    "^appellation": "lrm:R13i",
    "category": "lrm:E9A1 lrm:E9A3",
    "identifier": "dc:identifier bf:identifiedBy crm:P1 rda:P00018 rda:P10002 rda:P30004 rda:P40001 "
    "rda:P50094 rda:P60052",
    "status": "bf:status",
    "responsibility": "rda:P30105 rda:P60327 bf:responsibilityStatement",
    "edition": "rda:P30133 bf:editionStatement",
    "extent": "dc:extent lrm:E4A2 rda:P30181 rda:P30182 rda:P60550 bf:extent",
    "summary": "dc:abstract rda:P20069 bf:summary",
    "note": "dc:description lrm:E1A2 crm:P3 rda:P40003 rda:P40026 rda:P40028",
    "url": "bf:electronicLocator",
    "language": "dc:language lrm:E3A6 crm:P72 rda:P20006 rda:P60099 bf:language",
    "content": "lrm:E3A1 rda:P20001 rda:P60049 bf:content",
    "carrier": "dc:format lrm:E4A1 crm:R69 rda:P30001 rda:P60048 bf:carrier",
    "date": "dc:issued dc:date lrm:R35 lrm:E11A1 crm:P4 crm:P82 crm:P82a rda:P30011 rda:P60073 bf:date",
    "^date": "lrm:R35i crm:P4i",
    "end": "lrm:E11A2",
    "otherDate": "rda:P30007 rda:P60069 bf:simpleDate bf:copyrightDate",
    "place": "lrm:R33 crm:P7 rda:P30088 rda:P60163 bf:simplePlace",
    "^place": "lrm:R33i crm:P7i",
    "country": "bf:place",
    "publisher": "dc:publisher lrm:R7 frbr:producer rda:P30083 rda:P30176 rda:P60547 bf:simpleAgent",
    "^publisher": "lrm:R7i frbr:producerOf",
    "series": "rda:P30157 rda:P30106 rda:P60516 bf:seriesStatement bf:hasSeries",
    "number": "bf:seriesEnumeration",
    "subject": "dc:subject lrm:R12 crm:P129 frbr:subject rda:P10256 rda:P60805 bf:subject",
    "genre": "bf:genreForm",
    "^subject": "lrm:R12i crm:P129i",
    "contribution": "bf:contribution",
    "agent": "bf:agent crm:P14",
    "^agent": "crm:P14i",
    "role": "bf:role",
    "relation": "bf:relation",
    "relationship": "bf:relationship",
    "associated": "bf:associatedResource",
    "personName": "rda:P50117",
    "bodyName": "rda:P50041",
    "agentName": "rda:P60549",
    "variantName": "rda:P50103 rda:P60119",
    "birth": "crm:P98i rda:P50121 rda:P60599",
    "^birth": "crm:P98",
    "death": "crm:P100i rda:P50120 rda:P60598",
    "^death": "crm:P100",
    "holder": "lrm:R10 frbr:owner crm:P50 crm:P52 bf:heldBy",
    "location": "lrm:E5A1 crm:P55 bf:sublocation bf:physicalLocation",
    "shelfmark": "bf:shelfMark",
    "by:author": "dc:creator lrm:R5 frbr:creator rda:P10061 rda:P10065 rda:P10436 rda:P60434 rda:P60447",
    "^by:author": "lrm:R5i frbr:creatorOf",
    "by:composer": "rda:P10053 rda:P60426",
    "by:contributor": "dc:contributor lrm:R6 frbr:realizer rda:P20053 rda:P60398",
    "^by:contributor": "lrm:R6i frbr:realizerOf",
    "by:translator": "rda:P20037 rda:P60385",
    "by:editor": "rda:P20048 rda:P60393",
    "by:narrator": "rda:P20022 rda:P60153",
    "by:singer": "rda:P20025 rda:P60156",
    "by:abridger": "rda:P20049 rda:P60394",
    "by:recording engineer": "rda:P20050 rda:P60395",
    "adapts": "lrm:R22 lrm:R21i crm:R2 frbr:adaptionOf frbr:transformationOf frbr:imitationOf "
    "rda:P10125 rda:P10142 bf:derivativeOf",
    "^adapts": "lrm:R22i lrm:R21 crm:R2i frbr:adaption frbr:transformation frbr:imitation rda:P10167 "
    "bf:hasDerivative",
    "contains": "dc:hasPart lrm:R18 lrm:R23 crm:R5 crm:R67 frbr:part rda:P10147 rda:P60249 bf:hasPart",
    "^contains": "lrm:R18i lrm:R23i crm:R5i crm:R67i frbr:partOf rda:P10019 bf:partOf",
    "continues": "lrm:R19i crm:R1 frbr:successorOf rda:P10122 bf:continues bf:precededBy",
    "^continues": "lrm:R19 crm:R1i frbr:successor rda:P10020 bf:continuedBy bf:succeededBy",
    "supplements": "lrm:R20 frbr:supplementOf frbr:complementOf bf:supplementTo",
    "^supplements": "lrm:R20i frbr:supplement frbr:complement bf:supplement",
    "related": "frbr:relatedEndeavour bf:relatedTo",
    "translates": "lrm:R24 crm:R76 frbr:translationOf frbr:revisionOf bf:translationOf",
    "^translates": "lrm:R24i crm:R76i frbr:translation frbr:revision bf:translation",
    "inSeries": "rda:P10102 rda:P60193",
}
_TERMS = {name: term for term, names in (_CLASSES | _PROPERTIES).items() for name in names.split()}

# RDA data often has no rdf:type, but each element's number tells its domain.
_RDA_DOMAINS = {"1": "Work", "2": "Expression", "3": "Manifestation", "4": "Item"}
# Only a described resource has a title proper, and in unconstrained RDA it is all levels at once.
_IMPLIED = {"rda:P60515": "Manifestation", "rda:P50117": "Person", "rda:P50041": "Body"}

RDA_TERMS = {
    "RDAContentType/1010": "notated music", "RDAContentType/1011": "performed music",
    "RDAContentType/1013": "spoken word", "RDAContentType/1014": "still image",
    "RDAContentType/1020": "text", "RDAContentType/1023": "moving image",
    "RDACarrierType/1004": "audio disc", "RDACarrierType/1013": "computer disc",
    "RDACarrierType/1018": "online resource", "RDACarrierType/1049": "volume",
}  # fmt: skip
"""The commonest RDA values, for data that gives them without a label."""


def _short(iri: str) -> str | None:
    if not (match := _NAMESPACE.match(iri)):
        return None
    name = iri[match.end() :]
    # CIDOC CRM and LRMoo append a label to the number, which varies between their encodings.
    return f"{match.lastgroup}:{name.partition('_')[0] if match.lastgroup == 'crm' else name}"


@lru_cache(maxsize=4096)
def term(iri: str) -> str | None:
    return _TERMS.get(_short(iri) or "")


@lru_cache(maxsize=4096)
def implied_class(predicate: str) -> str | None:
    """The class of whatever has this property."""
    short = _short(predicate) or ""
    return _IMPLIED.get(short) or (_RDA_DOMAINS.get(short[5:6]) if short.startswith("rda:P") else None)
