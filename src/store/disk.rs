//! The format on disk, which `docs/store.md` describes. What one release wrote, every later one must read.

use super::StoreError;
use super::quad::{Layer, Order, merge};
use crate::graph::read::Document;
use crate::graph::term::identity;
use crate::graph::{Dictionary, TermId};
use redb::{
    Database, DatabaseError, ReadOnlyTable, ReadableDatabase, ReadableTable, ReadableTableMetadata, StorageError,
    Table, TableDefinition, WriteTransaction,
};
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError, RwLock};

const FORMAT_VERSION: u32 = 1;
const FORMAT_FILE: &str = "format";
const DATABASE_FILE: &str = "store.redb";

const TERMS: TableDefinition<'_, u32, &str> = TableDefinition::new("terms");
const IDS: TableDefinition<'_, &[u8], u32> = TableDefinition::new("ids");
const GRAPHS: TableDefinition<'_, u32, ()> = TableDefinition::new("graphs");
const FLAGS: TableDefinition<'_, &str, bool> = TableDefinition::new("flags");
/// Name, base IRI and bytes.
type StoredDocument = (&'static str, Option<&'static str>, &'static [u8]);
/// By role and number.
const DOCUMENTS: TableDefinition<'_, (&str, u32), StoredDocument> = TableDefinition::new("documents");
/// From the last quad of a run to the whole run. An entry for each quad would make loading ten times as slow.
const INDEXES: [TableDefinition<'_, u128, &[u8]>; 4] = [
    TableDefinition::new("spog"),
    TableDefinition::new("opsg"),
    TableDefinition::new("psog"),
    TableDefinition::new("gspo"),
];
/// As many as fit in a page.
const RUN: usize = 250;
/// Fewer new terms than this are written before a second thread would be awake.
const PARALLEL_FROM: usize = 1000;

pub enum Place {
    Memory,
    Existing(PathBuf),
    /// Made if there is none.
    Folder(PathBuf),
}

#[derive(Clone, Default)]
pub struct Settings {
    pub is_builtin: bool,
    /// Whether data has ever been taken in unchecked.
    pub is_legacy: bool,
    pub rdl: Vec<Arc<Document>>,
    pub shapes: Vec<Arc<Document>>,
}

impl Settings {
    pub fn has_same_rules(&self, other: &Self) -> bool {
        let same = |first: &[Arc<Document>], second: &[Arc<Document>]| {
            first.iter().map(|file| &file.bytes).eq(second.iter().map(|file| &file.bytes))
        };
        same(&self.rdl, &other.rdl) && same(&self.shapes, &other.shapes)
    }
}

/// What a write does to a snapshot.
#[derive(Default)]
pub struct Changes {
    /// Their ids run on from `first_term`.
    pub terms: Dictionary,
    pub first_term: u32,
    pub added: Layer,
    pub removed: Layer,
    /// Whether each graph exists afterwards.
    pub graphs: BTreeMap<TermId, bool>,
}

pub struct Disk {
    database: RwLock<Option<Database>>,
    file: Option<PathBuf>,
}

impl Disk {
    pub fn open(place: &Place) -> Result<Self, StoreError> {
        let (database, file) = match place {
            Place::Memory => (Database::builder().create_with_backend(redb::backends::InMemoryBackend::new()), None),
            Place::Existing(folder) if !folder.join(DATABASE_FILE).exists() => {
                return Err(StoreError::Missing(folder.clone()));
            }
            Place::Existing(folder) | Place::Folder(folder) => {
                check_format(folder)?;
                (Database::create(folder.join(DATABASE_FILE)), Some(folder.join(DATABASE_FILE)))
            }
        };
        let database = database.map_err(|error| match (error, place) {
            (DatabaseError::DatabaseAlreadyOpen, Place::Existing(folder) | Place::Folder(folder)) => {
                StoreError::Locked(folder.clone())
            }
            (other, _) => StoreError::Disk(other.to_string()),
        })?;
        let is_new = database.begin_read()?.list_tables()?.next().is_none();
        let disk = Self { database: RwLock::new(Some(database)), file };
        if is_new {
            disk.commit(&Changes::default(), None)?;
            // The file's own name must be on disk too, where the system lets a folder be synced.
            disk.file
                .iter()
                .filter_map(|file| std::fs::File::open(file.parent()?).ok())
                .try_for_each(|folder| folder.sync_all())?;
        }
        Ok(disk)
    }

    fn with<T>(&self, job: impl FnOnce(&Database) -> Result<T, StoreError>) -> Result<T, StoreError> {
        let database = self.database.read().unwrap_or_else(PoisonError::into_inner);
        job(database.as_ref().ok_or(StorageError::DatabaseClosed)?)
    }

    /// Nothing before the first write.
    pub fn settings(&self) -> Result<Option<Settings>, StoreError> {
        let transaction = self.with(|database| Ok(database.begin_read()?))?;
        let flags = transaction.open_table(FLAGS)?;
        let (Some(builtin), Some(legacy)) = (flags.get("builtin")?, flags.get("legacy")?) else { return Ok(None) };
        let mut settings = Settings { is_builtin: builtin.value(), is_legacy: legacy.value(), ..Settings::default() };
        for entry in transaction.open_table(DOCUMENTS)?.iter()? {
            let (key, value) = entry?;
            let (name, base, bytes) = value.value();
            let list = if key.value().0 == "rdl" { &mut settings.rdl } else { &mut settings.shapes };
            list.push(Arc::new(Document::new(name.to_owned(), base.map(str::to_owned), bytes.to_vec())));
        }
        Ok(Some(settings))
    }

    pub fn snapshot(&self) -> Result<Snapshot, StoreError> {
        let transaction = self.with(|database| Ok(database.begin_read()?))?;
        let terms = transaction.open_table(TERMS)?;
        let indexes: Vec<_> =
            INDEXES.into_iter().map(|index| transaction.open_table(index)).collect::<Result<_, _>>()?;
        let (term_count, runs) = (terms.len()? as u32, indexes[0].len()? as usize);
        Ok(Snapshot {
            terms,
            ids: transaction.open_table(IDS)?,
            graphs: transaction.open_table(GRAPHS)?,
            indexes,
            term_count,
            most_quads: runs * RUN,
        })
    }

    /// All or nothing, and synced before it returns.
    pub fn commit(&self, changes: &Changes, settings: Option<&Settings>) -> Result<(), StoreError> {
        let outcome = self.with(|database| {
            let transaction = database.begin_write()?;
            write_changes(&transaction, changes)?;
            write_settings(&transaction, settings)?;
            Ok(transaction.commit()?)
        });
        // After a failed write redb refuses everything until it is opened again.
        if let (Err(_), Some(file)) = (&outcome, &self.file) {
            let mut database = self.database.write().unwrap_or_else(PoisonError::into_inner);
            drop(database.take());
            *database = Database::open(file).ok();
        }
        outcome
    }
}

/// The version stands in a file of its own, so that it can be read whatever becomes of the database's format.
fn check_format(folder: &Path) -> Result<(), StoreError> {
    let in_folder = |error: io::Error| StoreError::Disk(format!("{}: {error}", folder.display()));
    match std::fs::read_to_string(folder.join(FORMAT_FILE)) {
        Ok(found) if found.trim().parse() == Ok(FORMAT_VERSION) => Ok(()),
        Ok(found) => Err(StoreError::Newer {
            folder: folder.to_owned(),
            found: found.trim().chars().take(20).collect(),
            supported: FORMAT_VERSION,
        }),
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            let unfinished = folder.join(format!("{FORMAT_FILE}.{}", std::process::id()));
            let mut file =
                std::fs::create_dir_all(folder).and_then(|()| std::fs::File::create(&unfinished)).map_err(in_folder)?;
            writeln!(file, "{FORMAT_VERSION}")
                .and_then(|()| file.sync_all())
                .and_then(|()| std::fs::rename(unfinished, folder.join(FORMAT_FILE)))
                .map_err(in_folder)
        }
        Err(error) => Err(in_folder(error)),
    }
}

fn write_changes(transaction: &WriteTransaction, changes: &Changes) -> Result<(), StoreError> {
    let write_terms = || {
        let mut terms = transaction.open_table(TERMS)?;
        changes
            .terms
            .ids()
            .try_for_each(|id| terms.insert(changes.first_term + id.0, changes.terms.key(id)).map(drop))?;
        let mut graphs = transaction.open_table(GRAPHS)?;
        for (graph, exists) in &changes.graphs {
            drop(if *exists { graphs.insert(graph.0, ())? } else { graphs.remove(graph.0)? });
        }
        for (order, index) in Order::ALL.into_iter().zip(INDEXES) {
            write_index(
                &mut transaction.open_table(index)?,
                changes.added.sorted(order),
                changes.removed.sorted(order),
            )?;
        }
        Ok::<_, StoreError>(())
    };
    let write_ids = || {
        let mut sorted: Vec<_> =
            changes.terms.ids().map(|id| (identity(changes.terms.key(id)), changes.first_term + id.0)).collect();
        sorted.sort_unstable();
        let mut ids = transaction.open_table(IDS)?;
        Ok(sorted.iter().try_for_each(|(key, id)| ids.insert(key.as_bytes(), id).map(drop))?)
    };
    let is_small = changes.terms.len() < PARALLEL_FROM;
    let (terms, ids) = if is_small { (write_terms(), write_ids()) } else { rayon::join(write_terms, write_ids) };
    terms.and(ids)
}

fn write_index(
    index: &mut Table<'_, u128, &[u8]>,
    mut added: &[u128],
    mut removed: &[u128],
) -> Result<(), StorageError> {
    while let Some(&next) = added.first().into_iter().chain(removed.first()).min() {
        // What lies beyond the last run joins it.
        let holder = index.range(next..)?.next().transpose()?.map(|(last, _)| last.value());
        let key =
            holder.map_or_else(|| index.last().map(|run| run.map(|(last, _)| last.value())), |key| Ok(Some(key)))?;
        let old: Vec<_> = key
            .map(|key| index.remove(key))
            .transpose()?
            .flatten()
            .map(|run| decode(run.value()).collect())
            .unwrap_or_default();
        let within = |quads: &[u128]| quads.partition_point(|quad| holder.is_none_or(|last| *quad <= last));
        let (adding, removing);
        ((adding, added), (removing, removed)) = (added.split_at(within(added)), removed.split_at(within(removed)));
        let kept = old.into_iter().filter(|quad| removing.binary_search(quad).is_err());
        let new: Vec<_> = merge(kept, adding.iter().copied()).collect();
        for run in new.chunks(new.len().div_ceil(new.len().div_ceil(RUN).max(1)).max(1)) {
            index.insert(
                run[run.len() - 1],
                run.iter().flat_map(|quad| quad.to_le_bytes()).collect::<Vec<_>>().as_slice(),
            )?;
        }
    }
    Ok(())
}

fn decode(run: &[u8]) -> impl Iterator<Item = u128> {
    run.as_chunks().0.iter().map(|bytes| u128::from_le_bytes(*bytes))
}

fn write_settings(transaction: &WriteTransaction, settings: Option<&Settings>) -> Result<(), StoreError> {
    let (mut flags, mut documents) = (transaction.open_table(FLAGS)?, transaction.open_table(DOCUMENTS)?);
    let Some(settings) = settings else { return Ok(()) };
    flags.insert("builtin", settings.is_builtin)?;
    flags.insert("legacy", settings.is_legacy)?;
    documents.retain(|_, _| false)?;
    for (role, list) in [("rdl", &settings.rdl), ("shapes", &settings.shapes)] {
        for (document, number) in list.iter().zip(0..) {
            documents.insert(
                (role, number),
                (document.name.as_str(), document.base.as_deref(), document.bytes.as_slice()),
            )?;
        }
    }
    Ok(())
}

/// One committed state.
pub struct Snapshot {
    terms: ReadOnlyTable<u32, &'static str>,
    ids: ReadOnlyTable<&'static [u8], u32>,
    graphs: ReadOnlyTable<u32, ()>,
    indexes: Vec<ReadOnlyTable<u128, &'static [u8]>>,
    pub term_count: u32,
    /// An upper bound, which is 0 for an empty store.
    pub most_quads: usize,
}

impl Snapshot {
    pub fn id(&self, key: &str) -> Result<Option<TermId>, StorageError> {
        Ok(self.ids.get(identity(key).as_bytes())?.map(|id| TermId(id.value())))
    }

    pub fn key(&self, id: TermId) -> Result<String, StorageError> {
        let key = self.terms.get(id.0)?.ok_or_else(|| StorageError::Corrupted(format!("term {} is missing", id.0)))?;
        Ok(key.value().to_owned())
    }

    /// In the order of their ids.
    pub fn each_key(&self, mut take: impl FnMut(&str)) -> Result<(), StorageError> {
        self.terms.iter()?.try_for_each(|entry| entry.map(|(_, key)| take(key.value())))
    }

    pub fn graphs(&self) -> Result<Vec<TermId>, StorageError> {
        self.graphs.iter()?.map(|entry| Ok(TermId(entry?.0.value()))).collect()
    }

    pub fn has_graph(&self, graph: TermId) -> Result<bool, StorageError> {
        Ok(self.graphs.get(graph.0)?.is_some())
    }

    /// The quads in the range, a run at a time.
    pub fn scan(
        &self,
        order: Order,
        range: RangeInclusive<u128>,
    ) -> Result<impl Iterator<Item = Result<Vec<u128>, StorageError>>, StorageError> {
        let (mut runs, mut is_past) = (self.indexes[order as usize].range(*range.start()..)?, false);
        Ok(std::iter::from_fn(move || {
            let run = if is_past { None } else { runs.next() }?;
            Some(run.map(|(last, run)| {
                is_past = last.value() >= *range.end();
                let start =
                    run.value().as_chunks().0.partition_point(|bytes| u128::from_le_bytes(*bytes) < *range.start());
                decode(&run.value()[start * 16..]).take_while(|quad| quad <= range.end()).collect()
            }))
        }))
    }
}
