//! From what a caller asks for to the terms that are sold.

use std::collections::BTreeMap;

use plangate_evaluator::billing::{MAX_MONEY, MAX_QUANTITY};
use plangate_evaluator::catalog::file::{parse_price, unknown};
use plangate_evaluator::catalog::{Addon, Catalog, Collection, Plan};
use plangate_evaluator::lifecycle::Terms;
use serde_json::value::RawValue;

use crate::http::{Problem, Result, check_range};

/// What is asked for on top of some terms.
#[derive(Clone, Copy, Default)]
pub struct Wish<'a> {
    pub quantity: Option<u32>,
    pub price: Option<&'a RawValue>,
    /// Quantities by code. 0 removes an add-on, and one that is not named stays.
    pub addons: Option<&'a BTreeMap<String, u32>>,
}

pub fn find_plan<'a>(catalog: &'a Catalog, code: &str) -> Result<&'a Plan> {
    let listed = catalog.plans.iter().filter(|plan| plan.active).map(|plan| plan.code.as_str());
    catalog.plan(code).ok_or_else(|| Problem::not_found("plan_not_found", unknown("plan", code, listed)))
}

pub fn find_addon<'a>(catalog: &'a Catalog, code: &str) -> Result<&'a Addon> {
    let listed = catalog.addons.iter().filter(|addon| addon.active).map(|addon| addon.code.as_str());
    catalog.addon(code).ok_or_else(|| Problem::not_found("addon_not_found", unknown("add-on", code, listed)))
}

pub fn plan_on_sale<'a>(catalog: &'a Catalog, code: &str) -> Result<&'a Plan> {
    match find_plan(catalog, code)? {
        plan if plan.active => Ok(plan),
        plan => Err(Problem::not_found("plan_not_found", format!("the plan {:?} takes no new subscribers", plan.code))),
    }
}

/// `current` moved to `plan` at today's price and version. Add-ons that are not sold with it are dropped.
pub fn moved_to(plan: &Plan, current: &Terms, catalog: &Catalog) -> Terms {
    let mut addons = current.addons.clone();
    addons.retain(|held| catalog.addon(&held.code).is_some_and(|addon| addon.is_sold_with(&plan.code)));
    Terms { addons, ..Terms::of(plan, current.quantity) }
}

impl Wish<'_> {
    /// Leaves out each part that `terms` cannot take.
    pub fn applied_where_it_fits(self, terms: Terms, collection: Collection, catalog: &Catalog) -> Terms {
        let apply = |terms: Terms, part: Wish| part.applied_to(terms.clone(), collection, catalog).unwrap_or(terms);
        self.addons.into_iter().flatten().fold(
            apply(terms, Wish { addons: None, ..self }),
            |terms, (code, quantity)| {
                apply(terms, Wish { addons: Some(&[(code.clone(), *quantity)].into()), ..Wish::default() })
            },
        )
    }

    pub fn applied_to(self, mut terms: Terms, collection: Collection, catalog: &Catalog) -> Result<Terms> {
        terms.quantity = check_range("quantity", self.quantity.unwrap_or(terms.quantity), 1, MAX_QUANTITY)?;
        if let Some(price) = self.price {
            terms.price = parse_price(price.get(), terms.currency).map_err(|why| Problem::invalid("price", why))?;
        }
        for (code, quantity) in self.addons.into_iter().flatten() {
            let addon = find_addon(catalog, code)?;
            let field = format!("addons.{}", addon.code);
            let held = terms.addons.iter().find(|held| held.code == addon.code).map_or(0, |held| held.quantity);
            if check_range(&field, *quantity, 0, MAX_QUANTITY)? > held {
                if !addon.active {
                    return Err(Problem::not_found(
                        "addon_not_found",
                        format!("the add-on {:?} is no longer sold", addon.code),
                    ));
                }
                if !addon.is_sold_with(&terms.plan) || addon.price.places() > terms.currency.places {
                    return Err(Problem::invalid(&field, format!("is not sold with the plan {:?}", terms.plan)));
                }
            }
            terms.set_addon(addon, *quantity);
        }
        match terms.total() {
            None if matches!(collection, Collection::Charge | Collection::Invoice) => Err(Problem::invalid(
                "price",
                "is required: the plan's price is custom, and Plangate invoices this subscription",
            )),
            Some(total) if total >= MAX_MONEY => {
                Err(Problem::invalid("quantity", format!("makes a period cost {MAX_MONEY} or more")))
            }
            _ => Ok(terms),
        }
    }
}
