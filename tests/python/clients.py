"""Use the endpoint at URL through curl, SPARQLWrapper and rdflib."""
import subprocess
import sys

import rdflib
import SPARQLWrapper as sw
from rdflib.plugins.stores.sparqlstore import SPARQLUpdateStore

url = sys.argv[1]
SWEDEF = rdflib.Namespace("urn:plcs-validator:swedef#")
ACTORS = "SELECT ?s { ?s a swedef:ExternalActor }"


def curl(*arguments):
    return subprocess.run(["curl", "-sS", "--noproxy", "*", "--fail-with-body", *arguments], check=True, capture_output=True, text=True).stdout


curl("-X", "PUT", "--data-binary", f"<urn:curl> a <{SWEDEF.ExternalActor}> .", f"{url}/store?graph=urn:g")
assert "urn:curl" in curl("--data-urlencode", f"query={ACTORS}", "-H", "Accept: text/csv", f"{url}/sparql")

client = sw.SPARQLWrapper(f"{url}/sparql")
client.setMethod(sw.POST)
client.setQuery("INSERT DATA { <urn:wrapper> a swedef:ExternalActor }")
client.query()
for method in (sw.GET, sw.POST):
    client.setMethod(method)
    client.setQuery(ACTORS)
    client.setReturnFormat(sw.JSON)
    assert len(client.queryAndConvert()["results"]["bindings"]) == 3
    client.setReturnFormat(sw.XML)
    assert len(client.queryAndConvert().getElementsByTagName("result")) == 3
    client.setQuery("CONSTRUCT WHERE { ?s a swedef:ExternalActor }")
    assert len(client.queryAndConvert()) == 3

graph = rdflib.Graph(SPARQLUpdateStore(f"{url}/sparql", f"{url}/sparql"), identifier=rdflib.URIRef("urn:rdflib"))
triple = (rdflib.URIRef("urn:å"), rdflib.RDF.type, SWEDEF.Document)
graph.add(triple)
assert list(graph) == [triple] and len(graph) == 1
graph.remove(triple)
assert triple not in graph
print("ok")
