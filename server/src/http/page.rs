use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::{Result, check_range};

pub const MAX_PER_PAGE: u32 = 1000;

#[derive(Clone, Copy, Default, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Paging {
    /// From 1.
    #[param(minimum = 1)]
    pub page: Option<u32>,
    /// Default 50.
    #[param(minimum = 1, maximum = 1000)]
    pub per_page: Option<u32>,
}

#[derive(Serialize, ToSchema)]
pub struct Page<T> {
    pub entries: Vec<T>,
    pub page: u32,
    pub per_page: u32,
    pub total_count: u64,
    pub total_pages: u64,
}

#[derive(Serialize, ToSchema)]
pub struct List<T> {
    pub entries: Vec<T>,
}

impl Paging {
    /// The `LIMIT` and the `OFFSET`.
    pub fn window(self) -> Result<(i64, i64)> {
        let page = check_range("page", self.page.unwrap_or(1), 1, u32::MAX)?;
        let per_page = check_range("per_page", self.per_page.unwrap_or(50), 1, MAX_PER_PAGE)?;
        Ok((per_page.into(), i64::from(page - 1) * i64::from(per_page)))
    }

    pub fn of<T>(self, entries: Vec<T>, total: i64) -> Page<T> {
        let (per_page, total_count) = (self.per_page.unwrap_or(50), total.unsigned_abs());
        Page {
            entries,
            page: self.page.unwrap_or(1),
            per_page,
            total_count,
            total_pages: total_count.div_ceil(per_page.into()),
        }
    }
}
