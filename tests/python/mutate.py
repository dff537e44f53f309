"""Print FILE with seeded random faults, and with classes and units of its own: FILE SEED COUNT."""
import random
import sys
from urllib.parse import quote

import rdflib
from rdflib import OWL, RDF, RDFS, BNode, Literal, URIRef

rdflib.NORMALIZE_LITERALS = False
path, seed, count = sys.argv[1:]
choose = random.Random(int(seed)).choice
parsed = list(rdflib.Graph(store="SimpleMemory").parse(path))
labels = {}
triples = [tuple(labels.setdefault(term, BNode(f"b{len(labels)}")) if isinstance(term, BNode) else term for term in triple) for triple in parsed]
graph = set(triples)
# Classes are changed only as below: a blank or literal one cannot be followed at every engine.
plain = [triple for triple in triples if triple[1] not in (RDF.type, RDFS.subClassOf)]
typed = [triple for triple in triples if triple[1] == RDF.type and triple[2] != OWL.Class]
proxies = [triple for triple in plain if triple[1].endswith(("psm#class", "psm#individual"))]

for number in range(int(count)):
    own = URIRef(f"urn:ex:own{number}")
    fault = choose(["drop", "second", "swap", "foreign", "literal", "misplace", "misspell", "subclass", "retype", "alias"])
    subject, predicate, value = triple = choose({"subclass": typed, "retype": typed, "alias": proxies}.get(fault, plain))
    alike = choose([other[2] for other in triples if other[1] == predicate and other[2] != OWL.Class])
    if fault != "second":
        graph.discard(triple)
    link = OWL.sameAs if predicate.endswith("individual") else RDFS.subClassOf
    graph.update({
        "drop": [],
        "second": [(subject, predicate, alike)],
        "swap": [(subject, predicate, alike)],
        "foreign": [(subject, predicate, choose(plain)[2])],
        "literal": [(subject, predicate, choose([Literal("2024-03-01T08:00:00Z", lang="sv"), Literal("x"), Literal(-1), own]))],
        "misplace": [(subject, choose(plain)[1], value)],
        "misspell": [(subject, URIRef(f"{predicate}x"), value)],
        "subclass": [(subject, predicate, own), (own, link, value), (subject, choose(plain)[1], Literal("x"))],
        "retype": [(subject, predicate, choose([alike, URIRef(f"{quote(value, safe=':#')}x")]))],
        "alias": [(subject, predicate, own), (own, link, choose([value, alike]))],
    }[fault])

print("\n".join(sorted(" ".join(term.n3() for term in triple) + " ." for triple in graph)))
