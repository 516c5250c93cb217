//! Writes a catalog in the shape that it is read in.

use super::Draft;
use super::tree::{Kind, Node};
use crate::catalog::Private;
use crate::{FeatureType, Value};

type Entries = Vec<(&'static str, Option<Node>)>;

fn node(value: impl serde::Serialize) -> Option<Node> {
    Node::from_json(&serde_json::to_string(&value).ok()?).ok().filter(|node| !matches!(node.kind, Kind::Null))
}

fn table<K: Into<String>>(entries: impl IntoIterator<Item = (K, Option<Node>)>) -> Option<Node> {
    Some(Node::new(Kind::Table(entries.into_iter().filter_map(|(key, node)| Some((key.into(), node?))).collect())))
}

fn private(it: &Private) -> Entries {
    let metadata = it.metadata.as_deref().and_then(|json| Node::from_json(json).ok());
    vec![("stripe_prices", node(&it.stripe_prices).filter(|_| !it.stripe_prices.is_empty())), ("metadata", metadata)]
}

impl Draft {
    /// The catalog as JSON, with its defaults filled in. Reading it gives the same draft.
    pub fn to_json(&self) -> String {
        let catalog = &self.catalog;
        let values = |values: &mut dyn Iterator<Item = (usize, &Value)>| {
            let key = |index| catalog.features.get(index).map_or("", |feature: &crate::catalog::Feature| &feature.key);
            table(values.map(|(index, value)| (key(index), Node::from_json(&value.to_json()).ok())))
        };
        let features = catalog.features.iter().map(|it| {
            let limit = it.kind == Some(FeatureType::Limit);
            let (reset, soft) = (node(it.reset).filter(|_| limit), node(true).filter(|_| it.soft));
            (
                &it.key,
                table([
                    ("type", node(it.kind)),
                    ("description", node(&it.description)),
                    ("reset", reset),
                    ("soft", soft),
                ]),
            )
        });
        let plans = catalog.plans.iter().zip(&self.own).map(|(it, (parent, own))| {
            let entries = [
                ("name", node(&it.name)),
                ("description", node(&it.description)),
                ("price", node(it.currency.price(it.price))),
                ("currency", node(it.currency.code())),
                ("interval", node(it.interval.unit)),
                ("interval_count", node(it.interval.count)),
                ("trial_days", node(it.trial_days)),
                ("extends", node(parent)),
                ("active", node(it.active)),
                ("public", node(it.public)),
                ("sort_order", node(it.sort_order)),
            ];
            let features = ("features", values(&mut own.iter().map(|(index, value)| (*index, value))));
            (&it.code, table(entries.into_iter().chain(private(&it.private)).chain([features])))
        });
        let addons = catalog.addons.iter().map(|it| {
            let entries = [
                ("name", node(&it.name)),
                ("description", node(&it.description)),
                ("price", node(catalog.addon_price(it))),
                ("plans", node(&it.plans)),
            ];
            let own = it.grants.current().into_iter().flat_map(|grant| grant.values.iter().enumerate());
            let features = ("features", values(&mut own.filter(|(_, value)| **value != Value::Absent)));
            (&it.code, table(entries.into_iter().chain(private(&it.private)).chain([features])))
        });
        let sections = [
            ("settings", node(&catalog.settings)),
            ("features", table(features)),
            ("plans", table(plans)),
            ("addons", table(addons)),
        ];
        table(sections).map(|root| root.to_json()).unwrap_or_default()
    }
}

/// Rewrites the JSON of a catalog with one field to a line, and every digit of its numbers.
pub fn to_indented_json(json: &str) -> Result<String, String> {
    Ok(indented(&Node::from_json(json)?, "\n"))
}

fn indented(node: &Node, margin: &str) -> String {
    match &node.kind {
        Kind::Table(entries) if !entries.is_empty() => {
            let inner = format!("{margin}  ");
            let lines =
                entries.iter().map(|(name, node)| format!("{inner}{}: {}", quoted(name), indented(node, &inner)));
            format!("{{{}{margin}}}", lines.collect::<Vec<_>>().join(","))
        }
        _ => node.to_json(),
    }
}

/// Rewrites the JSON of a catalog as TOML. It fails on a `null`, which TOML cannot hold.
pub fn to_toml(json: &str) -> Result<String, String> {
    let mut out = String::new();
    write_table(&Node::from_json(json)?, &mut Vec::new(), &mut out)?;
    Ok(out.trim_start().into())
}

fn write_table(table: &Node, path: &mut Vec<String>, out: &mut String) -> Result<(), String> {
    let Kind::Table(entries) = &table.kind else { return Ok(()) };
    // Sections go as deep as `[plans.pro.features]`. Below that, tables are values.
    let (sections, values): (Vec<_>, Vec<_>) =
        entries.iter().partition(|(_, node)| path.len() < 3 && matches!(node.kind, Kind::Table(_)));
    if !values.is_empty() || sections.is_empty() && path.len() != 1 {
        out.extend(["\n[", &path.join("."), "]\n"]);
    }
    for (name, node) in values {
        let value = inline(node)
            .ok_or_else(|| format!("{}.{name} holds a null, which TOML cannot; export JSON", path.join(".")))?;
        out.extend([&key(name), " = ", &value, "\n"]);
    }
    for (name, node) in sections {
        path.push(key(name));
        write_table(node, path, out)?;
        path.pop();
    }
    Ok(())
}

fn key(name: &str) -> String {
    let bare = !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
    if bare { name.into() } else { quoted(name) }
}

/// TOML's basic strings are JSON's, but for the delete character.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string().replace('\u{7f}', "\\u007f")
}

fn inline(node: &Node) -> Option<String> {
    Some(match &node.kind {
        Kind::Null => return None,
        Kind::Text(text) => quoted(text),
        Kind::Flag(_) | Kind::Number(_) => node.to_json(),
        Kind::List(items) => format!("[{}]", items.iter().map(inline).collect::<Option<Vec<_>>>()?.join(", ")),
        Kind::Table(entries) => {
            let entries = entries.iter().map(|(name, node)| Some(format!("{} = {}", key(name), inline(node)?)));
            format!("{{ {} }}", entries.collect::<Option<Vec<_>>>()?.join(", "))
        }
    })
}
