//! Whatever in a shapes graph would otherwise be passed over in silence.

use super::node::Node;
use crate::graph::vocab::{owl, sh};
use crate::graph::{Graph, Triples, nearest};
use crate::shacl::model::Shape;
use crate::shacl::{Notice, ShapeError};

/// The properties of SHACL 1.0 that we run, or that have no bearing on a verdict.
const KNOWN: &str = "alternativePath and ask class closed conforms datatype deactivated declare defaultValue description \
    detail disjoint equals flags focusNode group hasValue ignoredProperties in inversePath labelTemplate languageIn lessThan \
    lessThanOrEquals maxCount maxExclusive maxInclusive maxLength message minCount minExclusive minInclusive minLength name \
    namespace node nodeKind nodeValidator not oneOrMorePath optional or order parameter path pattern prefix prefixes property \
    propertyValidator qualifiedMaxCount qualifiedMinCount qualifiedValueShape qualifiedValueShapesDisjoint result \
    resultMessage resultPath resultSeverity select severity shapesGraph shapesGraphWellFormed sourceConstraint \
    sourceConstraintComponent sourceShape sparql suggestedShapesGraph target targetClass targetNode targetObjectsOf \
    targetSubjectsOf uniqueLang validator value xone zeroOrMorePath zeroOrOnePath";

pub fn notices(graph: &Graph, shapes: &[Shape]) -> Result<Vec<Notice>, ShapeError> {
    let mut notices = Vec::new();
    for predicate in graph.dictionary().ids() {
        let key = graph.key(predicate);
        let Some(name) = key.iri().and_then(|iri| iri.strip_prefix(sh::NAMESPACE)) else { continue };
        let Some(&(subject, object)) = graph.pairs(predicate).first() else { continue };
        let reason = match name {
            _ if KNOWN.split_whitespace().any(|known| known == name) => continue,
            "entailment" => {
                return Err(
                    Node { graph, id: subject }.error("sh:entailment is not supported, so no verdict can be given")
                );
            }
            "rule" | "construct" | "condition" | "subject" | "predicate" | "object" => {
                "SHACL-AF rules are not run".to_owned()
            }
            "expression" | "values" | "filterShape" | "nodes" | "union" | "intersection" => {
                "SHACL-AF node expressions are not run".to_owned()
            }
            "returnType" | "resultAnnotation" | "annotationProperty" | "annotationValue" | "annotationVarName" => {
                "this part of SHACL-AF is not run".to_owned()
            }
            _ if name.starts_with("js") => "SHACL's JavaScript extensions are not run".to_owned(),
            _ => match nearest(name, KNOWN.split_whitespace()) {
                Some(known) => format!("it is not part of SHACL 1.0; did you mean sh:{known}?"),
                None => "it is not part of SHACL 1.0".to_owned(),
            },
        };
        notices
            .push(Notice::new(format!("sh:{name} is ignored: {reason}"), graph.locate([subject, predicate, object])));
    }
    let owl_classes = graph.instances_of(owl::CLASS);
    for shape in shapes.iter().filter(|shape| shape.targets.is_empty() && !shape.constraints.is_empty()) {
        if owl_classes.binary_search(&shape.node).is_ok() {
            let advice = "an owl:Class is not an implicit target; add sh:targetClass, or make it an rdfs:Class as well";
            notices.push(Node { graph, id: shape.node }.error(advice).into());
        }
    }
    Ok(notices)
}
