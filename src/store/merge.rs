//! Makes a document use the proxies that the store already has.

use super::View;
use crate::graph::vocab::rdf;
use crate::graph::{GraphBuilder, Key, TermId, Triples};
use crate::template::Catalogue;
use foldhash::{HashMap, HashSet};

/// Changes `ids`, from the document's terms to the store's, so that all proxies of one term are one node.
///
/// The document keeps its proxies' triples, so its graph stays valid when another is dropped.
pub fn merge_proxies(view: &View, document: &GraphBuilder, catalogue: &Catalogue, ids: &mut [TermId]) {
    let mut proxies: Vec<_> =
        catalogue.iter().filter_map(|template| Some((&template.iri, template.key.as_ref()?))).collect();
    // A unit's key is another proxy, which must be merged first.
    proxies.sort_by_key(|(_, (_, names))| names.is_none());
    let own = |term| document.dictionary.get(Key::of(term).as_str());
    for (class, (key, _)) in proxies {
        let (Some(type_), Some(class), Some(key)) = (own(rdf::TYPE), own(class.as_ref()), own(key.as_ref())) else {
            continue;
        };
        let triples = || document.statements().iter().map(|statement| statement.triple);
        let typed: HashSet<_> =
            triples().filter(|triple| triple[1..] == [type_, class]).map(|triple| triple[0]).collect();
        let keyed: Vec<_> = triples().filter(|triple| triple[1] == key && typed.contains(&triple[0])).collect();
        let mut targets: HashMap<TermId, HashSet<TermId>> = HashMap::default();
        keyed.iter().for_each(|[proxy, _, target]| _ = targets.entry(*proxy).or_default().insert(ids[target.index()]));
        let [type_, class, key] = [type_, class, key].map(|term| ids[term.index()]);
        let mut chosen = HashMap::default();
        // One that names several terms is at fault, and is left for validation to report.
        for [proxy, _, target] in keyed.into_iter().filter(|triple| targets[&triple[0]].len() == 1) {
            let target = ids[target.index()];
            let stored = || {
                view.subjects(key, target)
                    .iter()
                    .map(|edge| edge.node)
                    .find(|node| view.contains([*node, type_, class]))
            };
            ids[proxy.index()] = *chosen.entry(target).or_insert_with(|| stored().unwrap_or(ids[proxy.index()]));
        }
    }
}
