//! SPARQL results in JSON, as real servers write them.
//!
//! `sparesults` refuses Virtuoso's blank node labels, its escapes and its answer to `ASK`.

use oxrdf::{BlankNode, Literal, NamedNode, Term, Variable};
use serde::Deserialize;
use std::borrow::Cow;
use std::collections::BTreeMap;

/// Stands between a label that holds for one answer only and that answer's number.
const SCOPE: &str = "-answer";

/// A value for each variable, in their order.
pub type Row = Vec<Option<Term>>;

pub struct Answer {
    pub variables: Vec<Variable>,
    pub rows: Vec<Row>,
    pub boolean: Option<bool>,
}

#[derive(Deserialize)]
struct Document {
    head: Head,
    results: Option<Results>,
    boolean: Option<bool>,
}

#[derive(Deserialize)]
struct Head {
    #[serde(default)]
    vars: Vec<String>,
}

#[derive(Deserialize)]
struct Results {
    bindings: Vec<BTreeMap<String, Value>>,
}

#[derive(Deserialize)]
struct Value {
    #[serde(rename = "type")]
    kind: Kind,
    value: String,
    datatype: Option<String>,
    #[serde(rename = "xml:lang")]
    language: Option<String>,
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Uri,
    Bnode,
    #[serde(alias = "typed-literal")]
    Literal,
}

/// `number` tells this answer from the server's others.
pub fn parse(text: &str, number: usize) -> Result<Answer, serde_json::Error> {
    let Document { head, results, boolean } = serde_json::from_str(&mend_escapes(text))?;
    if results.is_none() && boolean.is_none() {
        return Err(serde::de::Error::missing_field("results"));
    }
    let bindings = results.map_or_else(Vec::new, |results| results.bindings);
    // Some servers count blank nodes anew in each answer, so that its b0 is not the last one's.
    let is_first = |value: &Value| matches!(value.value.trim_start_matches(char::is_alphabetic), "0" | "1");
    let counts_anew = bindings.iter().flat_map(BTreeMap::values).any(|it| it.kind == Kind::Bnode && is_first(it));
    let scope = if counts_anew { format!("{SCOPE}{number}") } else { String::new() };
    let row = |mut binding: BTreeMap<String, Value>| {
        head.vars.iter().map(|name| Some(binding.remove(name)?.into_term(&scope))).collect()
    };
    let rows = bindings.into_iter().map(row).collect();
    Ok(Answer { variables: head.vars.into_iter().map(Variable::new_unchecked).collect(), rows, boolean })
}

/// Whether one blank node is sure to have one label in all these rows.
pub fn has_one_scope(rows: &[Row]) -> bool {
    let mut scopes = rows.iter().flatten().filter_map(|term| match term {
        Some(Term::BlankNode(node)) => Some(node.as_str().rsplit_once(SCOPE)?.1),
        _ => None,
    });
    scopes.next().is_none_or(|first| scopes.all(|scope| scope == first))
}

impl Value {
    fn into_term(self, scope: &str) -> Term {
        match (self.kind, self.language.filter(|tag| !tag.is_empty()), self.datatype) {
            (Kind::Uri, ..) => NamedNode::new_unchecked(self.value).into(),
            (Kind::Bnode, ..) => {
                let spell = |character: char| match character.is_ascii_alphanumeric() {
                    true => character.to_string(),
                    false => format!("_{:x}_", u32::from(character)),
                };
                let label: String = self.value.trim_start_matches("nodeID://").chars().map(spell).collect();
                BlankNode::new_unchecked(label + scope).into()
            }
            (_, Some(tag), _) => Literal::new_language_tagged_literal_unchecked(self.value, tag).into(),
            (_, _, Some(datatype)) => Literal::new_typed_literal(self.value, NamedNode::new_unchecked(datatype)).into(),
            _ => Literal::from(self.value).into(),
        }
    }
}

/// Virtuoso writes `\U0001F600`, which JSON lacks.
fn mend_escapes(text: &str) -> Cow<'_, str> {
    if !text.contains("\\U") {
        return text.into();
    }
    let (mut mended, mut rest) = (String::new(), text);
    while let Some((before, after)) = rest.split_once('\\') {
        mended.push_str(before);
        let code = after.strip_prefix('U').and_then(|digits| u32::from_str_radix(digits.get(..8)?, 16).ok());
        if let Some(character) = code.filter(|code| *code > 0xFFFF).and_then(char::from_u32) {
            mended.push(character);
            rest = &after[9..];
        } else {
            let length = after.chars().next().map_or(0, char::len_utf8);
            mended.extend(["\\", &after[..length]]);
            rest = &after[length..];
        }
    }
    (mended + rest).into()
}
