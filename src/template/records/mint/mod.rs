//! One record to the triples of its template instance.

mod json;
mod literal;
mod proxy;

use super::DecimalMark;
use crate::graph::read::Fault;
use crate::graph::read::json::{Json, Member, Value};
use crate::graph::vocab::rdf;
use crate::graph::{GraphBuilder, Origin, Source, SourceId, TermId};
use crate::rdl::{self, Terms};
use crate::template::naming::{Naming, SEPARATOR};
use crate::template::{Catalogue, Property, Template, ValueType};
use foldhash::HashMap;
use jiff::tz::TimeZone;
use json::{LANGUAGE_KEYS, boolean, member, text};
use oxrdf::{NamedNode, NamedNodeRef};
use std::borrow::Cow;
use std::sync::Arc;

pub struct Minter<'a> {
    catalogue: &'a Catalogue,
    terms: Terms<'a>,
    naming: &'a Naming,
    time_zone: &'a TimeZone,
    source: (SourceId, Arc<Source>),
    decimal_mark: Option<DecimalMark>,
    ids: HashMap<TermId, (Arc<Source>, usize)>,
    /// By the name given, since a loose match costs more than a whole record.
    templates: HashMap<String, &'a Template>,
    /// By the proxy's template and the name given.
    proxies: HashMap<(&'a str, String), Result<TermId, String>>,
    pub expandable: Vec<(TermId, &'a Template)>,
    pub faults: Vec<Fault>,
}

/// What an owner's restrictions say about one of its parts: the steps from the part, and the restriction.
type Inherited<'a> = (&'a [NamedNode], &'a crate::template::catalogue::Restriction);

/// An instance in the making.
struct Instance<'a, 'i> {
    template: &'a Template,
    iri: &'i str,
    offset: usize,
    inherited: &'i [Inherited<'a>],
    is_expanded: bool,
    language: Option<&'i str>,
}

impl<'a> Minter<'a> {
    pub fn new(catalogue: &'a Catalogue, terms: Terms<'a>, naming: &'a Naming, time_zone: &'a TimeZone) -> Self {
        let source = (SourceId::default(), Arc::new(Source::new("", "")));
        let (ids, templates, proxies) = Default::default();
        Self {
            catalogue,
            terms,
            naming,
            time_zone,
            source,
            decimal_mark: None,
            ids,
            templates,
            proxies,
            expandable: Vec::new(),
            faults: Vec::new(),
        }
    }

    pub fn begin(&mut self, builder: &mut GraphBuilder, source: Arc<Source>, decimal_mark: Option<DecimalMark>) {
        self.source = (builder.begin(Arc::clone(&source)), source);
        self.decimal_mark = decimal_mark;
    }

    pub fn record(&mut self, builder: &mut GraphBuilder, record: &Json<'_>, template: Option<&str>) {
        if let Err(fault) = self.try_record(builder, record, template) {
            self.faults.push(fault);
        }
    }

    fn try_record(
        &mut self,
        builder: &mut GraphBuilder,
        record: &Json<'_>,
        template: Option<&str>,
    ) -> Result<(), Fault> {
        let Value::Object(members) = &record.value else {
            return Err(Fault::new(
                record.offset,
                "expected a record, such as {\"template\": \"Mounting\", \"id\": \"m1\"}",
            ));
        };
        let template = match (self.stated_template(members)?, template) {
            (Some(template), _) => template,
            (None, Some(name)) => self.template(name, record.offset)?,
            (None, None) => {
                return Err(Fault::new(
                    record.offset,
                    "this record names no template; add \"template\", or pass --template",
                ));
            }
        };
        let id = member(members, "@id").or_else(|| member(members, "id"));
        let id = id.ok_or_else(|| Fault::new(record.offset, "this record has no \"id\""))?;
        let iri = self.claim(builder, &id.value)?;
        let instance = Instance {
            template,
            iri: &iri,
            offset: id.value.offset,
            inherited: &[],
            is_expanded: !template.expansions.is_empty(),
            language: None,
        };
        self.describe(builder, &instance, members, Some(&id.key));
        Ok(())
    }

    fn template(&mut self, name: &str, offset: usize) -> Result<&'a Template, Fault> {
        if let Some(template) = self.templates.get(name) {
            return Ok(template);
        }
        let template = self.catalogue.find(name).map_err(|error| Fault::new(offset, error))?;
        self.templates.insert(name.to_owned(), template);
        Ok(template)
    }

    fn stated_template(&mut self, members: &[Member<'_>]) -> Result<Option<&'a Template>, Fault> {
        member(members, "template").map(|name| self.template(&text(&name.value)?, name.value.offset)).transpose()
    }

    /// The IRI for an id that no other record has.
    fn claim(&mut self, builder: &mut GraphBuilder, id: &Json<'_>) -> Result<String, Fault> {
        let iri = self.reference(id)?;
        let node = builder.term(NamedNodeRef::new_unchecked(&iri));
        match self.ids.insert(node, (Arc::clone(&self.source.1), id.offset)) {
            Some((source, offset)) => Err(Fault::new(
                id.offset,
                format!("the id {:?} is already used at {}", text(id)?, source.location(offset)),
            )),
            None => Ok(iri),
        }
    }

    fn reference(&self, id: &Json<'_>) -> Result<String, Fault> {
        match &id.value {
            Value::Null => Err(Fault::new(id.offset, "the id is missing")),
            _ if text(id)?.trim().is_empty() => Err(Fault::new(id.offset, "the id is empty")),
            _ => self.naming.instance(text(id)?.trim()).map_err(|message| Fault::new(id.offset, message)),
        }
    }

    /// Writes the instance's type and properties, the latter in the template's order. `id_key` named the instance.
    fn describe(
        &mut self,
        builder: &mut GraphBuilder,
        instance: &Instance<'a, '_>,
        members: &[Member<'_>],
        id_key: Option<&str>,
    ) -> TermId {
        let mut given: Vec<(&Property, &Json<'_>)> = Vec::new();
        let mut language = instance.language.map(Cow::from);
        for (at, Member { offset, key, value }) in members.iter().enumerate() {
            let outcome = match instance.template.property(key) {
                _ if members[..at].iter().any(|earlier| earlier.key == *key) => Err(format!("{key:?} is given twice")),
                _ if key == "template" || Some(&**key) == id_key => Ok(()),
                Ok(property) if given.iter().any(|(other, _)| other.iri == property.iri) => {
                    Err(format!("{} is given twice", property.name()))
                }
                Ok(property) => {
                    given.push((property, value));
                    Ok(())
                }
                Err(_) if LANGUAGE_KEYS.contains(&&**key) && instance.template.short_for.is_some() => {
                    language = text(value).ok();
                    Ok(())
                }
                Err(message) => Err(message),
            };
            self.faults.extend(outcome.err().map(|message| Fault::new(*offset, message)));
        }
        self.write(builder, &Instance { language: language.as_deref(), ..*instance }, &given)
    }

    fn write(
        &mut self,
        builder: &mut GraphBuilder,
        instance: &Instance<'a, '_>,
        given: &[(&Property, &Json<'_>)],
    ) -> TermId {
        let node = builder.term(NamedNodeRef::new_unchecked(instance.iri));
        let class = builder.term(&instance.template.iri);
        self.push(builder, node, rdf::TYPE, class, instance.offset);
        self.expandable.extend(instance.is_expanded.then_some((node, instance.template)));
        for property in instance.template.inputs() {
            let from_owner = instance.inherited.iter().filter_map(|(steps, restriction)| {
                Some((steps.strip_prefix(std::slice::from_ref(&property.iri))?, *restriction))
            });
            let mut restrictions: Vec<Inherited<'a>> = from_owner.collect();
            let is_due = restrictions.iter().any(|(_, restriction)| restriction.default_term().is_some());
            restrictions.extend(property.restrictions.iter().map(|restriction| (&restriction.steps[..], restriction)));
            let filler = Json { offset: instance.offset, value: Value::Boolean(true) };
            let is_proxy = || self.catalogue.of(property).is_some_and(|template| template.key.is_some());
            let values = match given.iter().find(|(other, _)| other.iri == property.iri) {
                Some((_, Json { value: Value::Array(values), .. })) => &values[..],
                Some((_, value)) => std::slice::from_ref(*value),
                None if is_due || property.least > 0 && is_proxy() && default_term(&restrictions).is_some() => {
                    std::slice::from_ref(&filler)
                }
                None => &[],
            };
            for (number, value) in values.iter().enumerate() {
                let name = || match number {
                    0 => [instance.iri, SEPARATOR, property.name()].concat(),
                    _ => format!("{}{SEPARATOR}{}{SEPARATOR}{}", instance.iri, property.name(), number + 1),
                };
                match self.value(builder, instance, property, value, &name, &restrictions) {
                    Ok(Some(object)) => self.push(builder, node, property.iri.as_ref(), object, value.offset),
                    Ok(None) => {
                        let gap = (node, builder.term(&property.iri));
                        builder.gaps.insert(gap, self.origin(value.offset));
                    }
                    Err(fault) => self.faults.push(fault),
                }
            }
        }
        node
    }

    fn value(
        &mut self,
        builder: &mut GraphBuilder,
        owner: &Instance<'a, '_>,
        property: &'a Property,
        json: &Json<'_>,
        name: &dyn Fn() -> String,
        restrictions: &[Inherited<'a>],
    ) -> Result<Option<TermId>, Fault> {
        let template = self.catalogue.of(property);
        let reference = |iri: String, builder: &mut GraphBuilder| Some(builder.term(NamedNodeRef::new_unchecked(&iri)));
        match (&json.value, &property.value, template) {
            (Value::Null, ..) => Ok(None),
            (Value::Array(_), ..) => Err(Fault::new(json.offset, "a list cannot hold a list")),
            (Value::Object(members), ..)
                if let [only] = &members[..]
                    && only.key == "@id" =>
            {
                Ok(reference(self.reference(&only.value)?, builder))
            }
            (_, _, Some(proxy)) if proxy.key.is_some() => {
                self.proxy_value(builder, proxy, json, restrictions).map(Some)
            }
            (Value::Object(members), value, _)
                if !matches!(value, ValueType::Literal(..)) && member(members, "@value").is_none() =>
            {
                let template = self.stated_template(members)?.or(template);
                let template = template.ok_or_else(|| {
                    Fault::new(json.offset, "this object needs a \"template\", since the property does not fix one")
                })?;
                let id = member(members, "@id")
                    .or_else(|| member(members, "id").filter(|_| template.property("id").is_err()));
                let iri = id.map_or_else(|| Ok(name()), |id| self.claim(builder, &id.value))?;
                let part = part(owner, template, &iri, json.offset, restrictions);
                Ok(Some(self.describe(builder, &part, members, id.map(|id| &*id.key))))
            }
            (_, _, Some(template))
                if let Some(main) = template.inputs().find(|main| Some(&main.iri) == template.short_for.as_ref()) =>
            {
                let iri = name();
                let part = part(owner, template, &iri, json.offset, restrictions);
                // Where the restriction already gives the class, all that is left to say is yes or no.
                let is_settled = restrictions.iter().any(|(steps, restriction)| {
                    steps.first() == Some(&main.iri) && restriction.default_term().is_some()
                });
                Ok(match boolean(json).filter(|_| is_settled) {
                    Some(is_present) => is_present.then(|| self.write(builder, &part, &[])),
                    None => Some(self.write(builder, &part, &[(main, json)])),
                })
            }
            (_, ValueType::Instance(_) | ValueType::Reference(_), _) => Ok(reference(self.reference(json)?, builder)),
            (Value::String(iri), ValueType::Unknown, _) if rdl::is_absolute(iri) => {
                Ok(reference(self.reference(json)?, builder))
            }
            (_, value, _) => Ok(Some(builder.term(&self.literal(json, value, owner.language, restrictions)?))),
        }
    }

    fn origin(&self, offset: usize) -> Origin {
        Origin { source: self.source.0, offset: offset as u32 }
    }

    fn push(
        &self,
        builder: &mut GraphBuilder,
        subject: TermId,
        predicate: NamedNodeRef<'_>,
        object: TermId,
        offset: usize,
    ) {
        let predicate = builder.term(predicate);
        builder.push([subject, predicate, object], self.origin(offset));
    }
}

/// A part is expanded with its owner. A nested instance of any other template is expanded as a record would be.
fn part<'a, 'i>(
    owner: &Instance<'a, 'i>,
    template: &'a Template,
    iri: &'i str,
    offset: usize,
    inherited: &'i [Inherited<'a>],
) -> Instance<'a, 'i> {
    let is_expanded = !template.expansions.is_empty() && (owner.is_expanded || template.short_for.is_none());
    Instance { template, iri, offset, inherited, is_expanded, language: None }
}

fn default_term<'a>(restrictions: &[Inherited<'a>]) -> Option<&'a NamedNode> {
    restrictions.iter().find_map(|(_, restriction)| restriction.default_term())
}
