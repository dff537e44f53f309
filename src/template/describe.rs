//! Templates in words, for the terminal, the reference pages, the web pages and the hints of a blank sheet.

use super::{Catalogue, Property, PropertyList, Template, ValueType};
use crate::graph::Prefixes;
use crate::graph::term::local_name;
use std::fmt::Write;

impl PropertyList {
    pub fn name(self) -> &'static str {
        match self {
            Self::Complete => "complete",
            Self::Partial => "partial",
            Self::Unknown => "unknown",
        }
    }
}

impl Property {
    pub fn multiplicity(&self) -> String {
        match (self.least, self.most) {
            (least, Some(most)) if least == most => least.to_string(),
            (least, Some(most)) => format!("{least}..{most}"),
            (least, None) => format!("{least}..*"),
        }
    }

    pub fn type_name(&self, prefixes: &Prefixes) -> String {
        let name = match &self.value {
            ValueType::Instance(class) => prefixes.iri(class.as_str()),
            ValueType::Reference(name) | ValueType::Literal(_, name) => name.clone(),
            ValueType::Unknown => "type unknown".to_owned(),
        };
        if self.is_port { format!("{name} (output port)") } else { name }
    }

    /// Each as its rule and words, such as `rdl-individual` and "unit: rdl:centimetre".
    pub fn demands(&self) -> Vec<(&str, String)> {
        let demands = self.restrictions.iter().filter_map(|restriction| {
            let (rule, words) = restriction.demand.as_ref()?;
            let step = restriction
                .steps
                .first()
                .filter(|_| !words.is_empty())
                .map(|step| format!("{}: ", local_name(step.as_str())));
            Some((rule.as_str(), step.unwrap_or_default() + words))
        });
        demands.collect()
    }
}

impl Template {
    /// Labelled facts about the template as a whole.
    pub fn facts(&self, prefixes: &Prefixes) -> Vec<(&'static str, String)> {
        let list = match self.list {
            PropertyList::Complete => "complete",
            PropertyList::Partial => "partial: more may exist, mandatory ones too",
            PropertyList::Unknown => "unknown",
        };
        let mut facts: Vec<_> = self.source.iter().map(|source| ("source", source.clone())).collect();
        facts.push(("property list", list.to_owned()));
        facts.extend(self.supertypes.iter().map(|supertype| ("supertype", prefixes.iri(supertype.as_str()))));
        if !self.is_block() {
            let emitted = match self.expansions.is_empty() {
                true => "the template level only, since its private parts are unknown",
                false => "the instance and its expansion into PSM blocks",
            };
            facts.push(("emit writes", emitted.to_owned()));
        }
        facts.extend(self.unchecked.iter().map(|text| ("not checked", text.clone())));
        facts
    }
}

/// A line for each template. PSM blocks are only named.
pub fn overview(catalogue: &Catalogue) -> String {
    let (blocks, templates): (Vec<_>, Vec<_>) = catalogue.iter().partition(|template| template.is_block());
    let width = templates.iter().map(|template| template.name.chars().count()).max().unwrap_or(0);
    let mut text = format!("{:width$}  {:10}  description\n", "template", "properties");
    for template in templates {
        let line = format!(
            "{:width$}  {:10}  {}",
            template.name,
            template.list.name(),
            template.comment.as_deref().unwrap_or_default()
        );
        let _ = writeln!(text, "{}", line.trim_end());
    }
    if !blocks.is_empty() {
        let _ = writeln!(text, "\nand {} PSM blocks, such as psm:ExternalOwlClass", blocks.len());
    }
    text
}

pub fn describe(template: &Template, prefixes: &Prefixes, rules: &crate::report::Rules) -> String {
    let mut text = format!("{}\n", template.name);
    template.comment.iter().for_each(|comment| text.extend([comment, "\n"]));
    text.push('\n');
    for (label, fact) in template.facts(prefixes) {
        let _ = writeln!(text, "{:14} {fact}", format!("{label}:"));
    }
    for property in &template.properties {
        let _ =
            writeln!(text, "\n  {} [{}] {}", property.name(), property.multiplicity(), property.type_name(prefixes));
        property.description.iter().for_each(|description| text.extend(["      ", description, "\n"]));
        for (rule, words) in property.demands() {
            let summary = || rules.get(rule).map_or("", |rule| &rule.summary);
            let _ = writeln!(text, "      {rule}: {}", if words.is_empty() { summary() } else { &words });
        }
    }
    text.extend((!template.rules.is_empty()).then_some("\nrules on the whole instance:\n"));
    for rule in &template.rules {
        let _ = writeln!(text, "  {rule}: {}", rules.get(rule).map_or("", |rule| &rule.summary));
    }
    text
}
