//! Why a store could not be used, or would not take a write.

use crate::graph::read::ReadError;
use crate::report::Report;
use crate::shacl::ShapeError;
use crate::sparql::SparqlError;
use std::path::PathBuf;

#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error(
        "this store is held to the shipped rules, so it takes no write under --no-builtin; `load --no-validate` takes in unchecked data"
    )]
    RulesLeftOut,
    #[error("there is no store in {}; `plcs load` makes one", .0.display())]
    Missing(PathBuf),
    #[error("the store in {} is locked: another process has it in use. If that is `plcs serve`, go through its endpoint", .0.display())]
    Locked(PathBuf),
    #[error("the store in {} has format version {found}, but this plcs reads only up to version {supported}; use a newer plcs", folder.display())]
    Newer { folder: PathBuf, found: String, supported: u32 },
    #[error("the store could not be read or written: {0}")]
    Disk(String),
    #[error("nothing was changed, since the result would be invalid")]
    Refused(Box<Report>),
    #[error(
        "the graph <{}> holds the ontologies and the library, which data writes cannot change",
        super::LIBRARY_GRAPH
    )]
    Library,
    #[error("there is no graph {0}")]
    NoSuchGraph(String),
    #[error("the graph {0} exists already")]
    GraphExists(String),
    #[error(transparent)]
    Sparql(#[from] SparqlError),
    #[error(transparent)]
    Input(#[from] crate::Error),
}

macro_rules! convert {
    ($variant:expr; $($source:ty),*) => {$(
        impl From<$source> for StoreError {
            fn from(error: $source) -> Self {
                $variant(error)
            }
        }
    )*};
}

fn disk(error: impl ToString) -> StoreError {
    StoreError::Disk(error.to_string())
}

fn input(error: impl Into<crate::Error>) -> StoreError {
    StoreError::Input(error.into())
}

convert!(disk; std::io::Error, redb::StorageError, redb::TableError, redb::TransactionError, redb::CommitError);
convert!(input; ReadError, ShapeError);
