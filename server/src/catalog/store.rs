//! Reads and writes catalog revisions. A revision never changes, so a server keeps the newest in memory.

use std::sync::{Arc, RwLock};

use plangate_evaluator::calendar::Time;
use plangate_evaluator::catalog::Catalog;
use plangate_evaluator::catalog::file::Draft;
use plangate_evaluator::snapshot::{Edition, read_catalog};
use sqlx::PgConnection;

use crate::app::App;
use crate::db;
use crate::http::{Problem, Result};
use crate::snapshots::Signal;
use crate::work::Work;

/// Of the part of a snapshot that the catalog takes.
const MAX_PUBLISHED_BYTES: usize = 4 << 20;

#[derive(Default)]
pub struct Editions(RwLock<Option<Arc<Edition>>>);

impl Editions {
    pub fn clear(&self) {
        *self.0.write().unwrap() = None;
    }
}

impl App {
    pub async fn edition(&self, db: &mut PgConnection, revision: i64) -> Result<Arc<Edition>> {
        let wanted = revision.unsigned_abs();
        if let Some(edition) = self.editions.0.read().unwrap().as_ref().filter(|it| it.catalog.revision == wanted) {
            return Ok(edition.clone());
        }
        let stored = db::scalar("SELECT published FROM catalogs WHERE revision = $1");
        let stored: Option<String> = stored.bind(revision).fetch_optional(db).await?;
        let catalog =
            stored.map_or_else(|| Ok(Catalog::default()), |json| read_catalog(&json)).map_err(Problem::internal)?;
        let edition = Arc::new(Edition::new(catalog));
        let mut cached = self.editions.0.write().unwrap();
        if cached.as_ref().is_none_or(|cached| cached.catalog.revision < wanted) {
            *cached = Some(edition.clone());
        }
        Ok(edition)
    }
}

/// The catalog file that is in force, as JSON.
pub async fn source(db: &mut PgConnection) -> Result<String> {
    let source = db::scalar("SELECT source FROM catalogs JOIN instance ON revision = catalog_revision");
    Ok(source.fetch_optional(db).await?.unwrap_or_else(|| Draft::default().to_json()))
}

pub async fn publish(work: &mut Work, catalog: Catalog, source: &str, now: Time) -> Result<()> {
    let (revision, ttl) = (catalog.revision.cast_signed(), catalog.settings.snapshot_ttl_seconds.cast_signed());
    let edition = Edition::new(catalog);
    if edition.largest_section() > MAX_PUBLISHED_BYTES {
        return Err(Problem::invalid(
            "",
            "with inheritance, archived plans and kept versions, the catalog is larger than 4 MiB",
        ));
    }
    let publish = db::query(
        "WITH stored AS (INSERT INTO catalogs VALUES ($1, $2, $3, $4))
         UPDATE instance SET catalog_revision = $1, longest_snapshot_ttl = greatest(longest_snapshot_ttl, $5)",
    );
    publish.bind(revision).bind(source).bind(edition.stored()).bind(now).bind(ttl).execute(&mut *work.tx).await?;
    work.signal(Signal::Everything);
    Ok(())
}
