//! The property that a column gives, and where its values go in a record.

use crate::graph::read::json::{Json, Member, Value};
use crate::graph::xsd::is_integer_type;
use crate::template::{Property, ValueType};
use oxrdf::vocab::xsd;
use std::borrow::Cow;

/// `Bredd`, `Bredd.unit` or `itemOfSupplyName@sv`.
pub struct Field<'a> {
    pub property: &'a Property,
    /// The property of its part that the column gives, if it has parts.
    pub inner: Option<&'a Property>,
    pub is_main: bool,
    pub language: Option<&'a str>,
}

#[derive(PartialEq)]
pub enum Expected {
    Number,
    Date,
    Text,
    Anything,
}

impl<'a> Field<'a> {
    pub fn expected(&self) -> Expected {
        match &self.inner.unwrap_or(self.property).value {
            ValueType::Literal(datatype, _) => match datatype.as_ref() {
                xsd::DECIMAL | xsd::DOUBLE | xsd::FLOAT => Expected::Number,
                xsd::DATE_TIME | xsd::DATE => Expected::Date,
                datatype if is_integer_type(datatype) => Expected::Number,
                _ => Expected::Text,
            },
            ValueType::Unknown => Expected::Anything,
            _ => Expected::Text,
        }
    }

    pub fn takes_several(&self) -> bool {
        let property = if self.is_main { self.property } else { self.inner.unwrap_or(self.property) };
        property.most != Some(1) && property.value != ValueType::Unknown
    }

    pub fn must_be_given(&self) -> bool {
        self.inner.is_some_and(|inner| !self.is_main && self.property.needs_from_part(inner))
    }

    /// Puts one value in the record. A column such as `Bredd.unit` goes into the part that `Bredd` gives.
    pub fn add(&self, json: Json<'a>, members: &mut Vec<Member<'a>>) {
        let offset = json.offset;
        let object = |members| Json { offset, value: Value::Object(members) };
        let json = match (self.language, &json.value) {
            (Some(language), Value::String(_) | Value::Number(_)) => {
                let language = Json { offset, value: Value::String(language.into()) };
                object(vec![
                    Member { offset, key: "@value".into(), value: json },
                    Member { offset, key: "@language".into(), value: language },
                ])
            }
            _ => json,
        };
        let name = Some(self.property.name()).filter(|name| *name != "id").unwrap_or(self.property.iri.as_str());
        let values = list(members, name, offset);
        let Some(inner) = self.inner.filter(|_| !self.is_main || !matches!(json.value, Value::Null)) else {
            return values.push(json);
        };
        let lacks_main = |part: &Json<'_>| matches!(&part.value, Value::Object(own) if own.iter().all(|member| member.key != inner.name()));
        if matches!(json.value, Value::Null) && !matches!(values.last(), Some(Json { value: Value::Object(_), .. })) {
            return;
        }
        values.retain(|value| !matches!(value.value, Value::Null));
        match values.last_mut() {
            Some(Json { value: Value::Object(own), .. }) if !self.is_main => list(own, inner.name(), offset).push(json),
            Some(last) if lacks_main(last) => {
                last.offset = offset;
                if let Value::Object(own) = &mut last.value {
                    list(own, inner.name(), offset).push(json);
                }
            }
            _ if self.is_main
                && matches!(json.value, Value::String(_))
                && matches!(inner.value, ValueType::Instance(_)) =>
            {
                values.push(json)
            }
            _ => values.push(object(vec![Member {
                offset,
                key: inner.name().into(),
                value: Json { offset, value: Value::Array(vec![json]) },
            }])),
        }
    }
}

/// The list of values under `key`, made if there is none.
fn list<'m, 'a>(members: &'m mut Vec<Member<'a>>, key: &'a str, offset: usize) -> &'m mut Vec<Json<'a>> {
    let at = members
        .iter()
        .position(|member| member.key == key && matches!(member.value.value, Value::Array(_)))
        .unwrap_or_else(|| {
            members.push(Member {
                offset,
                key: Cow::Borrowed(key),
                value: Json { offset, value: Value::Array(Vec::new()) },
            });
            members.len() - 1
        });
    match &mut members[at].value.value {
        Value::Array(values) => values,
        _ => unreachable!("only lists are looked for, and made"),
    }
}
