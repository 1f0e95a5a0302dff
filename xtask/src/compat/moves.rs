//! Follows public items that have moved to another crate and are re-exported from their old place.
//!
//! cargo-semver-checks reads one crate at a time, so it would call them missing. They are therefore taken out of
//! the release's description, and compared with the crate that now defines them. An item is taken out only if its
//! released path leads to it today. The descriptions are rustdoc's JSON.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

/// Two descriptions that cargo-semver-checks is to compare.
pub struct Comparison {
    pub subject: String,
    pub then: Value,
    pub today: Value,
}

/// What a public path leads to.
struct Export {
    /// The module of the path, and its member that gives the name: a definition or a `use`.
    module: Value,
    member: Value,
    /// The definition, which may be in another crate.
    target: Value,
}

/// A path from the crate's root, and the kind of item, since a function and a module may share a name.
type Name = (String, String);

/// The comparisons that cover the released crate `name`: one of what has stayed in it, and one for each crate that
/// has taken over some of its items. `crates` describes today's.
pub fn comparisons(name: &str, then: Value, crates: &BTreeMap<String, Value>) -> Result<Vec<Comparison>> {
    let today = crates.get(name).context("the crate is gone")?;
    let exports_today = exports(today);
    let mut stayed = then.clone();
    let mut moved = BTreeMap::<&str, Vec<_>>::new();
    for (key, old) in exports(&then) {
        let (path, new) = (&key.0, exports_today.get(&key));
        if item(&then, &old.target).is_null() {
            // It was another crate's already, and cargo-semver-checks would not miss it.
            ensure!(new.is_some(), "{path} is no longer re-exported");
        } else if let Some(new) = new
            && item(today, &new.target).is_null()
            && let Some((home, id)) = definition(&today["paths"][new.target.to_string()], crates)
        {
            members_mut(&mut stayed, &old.module)?.retain(|member| *member != old.member);
            moved.entry(home).or_default().push((path.replace("::", "__"), old.target, id));
        }
    }
    let subject = format!("the public items of {name}");
    let mut found = vec![Comparison { subject, then: stayed, today: today.clone() }];
    for (home, items) in moved {
        found.push(Comparison {
            subject: format!("the {} items of {name} that are now in {home}", items.len()),
            then: exporting_only(&then, name, items.iter().map(|(path, old, _)| (path, old)))?,
            today: exporting_only(&crates[home], name, items.iter().map(|(path, _, new)| (path, new)))?,
        });
    }
    Ok(found)
}

/// The item with this id, or null if another crate defines it.
fn item<'a>(description: &'a Value, id: &Value) -> &'a Value {
    &description["index"][id.to_string()]
}

fn members_mut<'a>(description: &'a mut Value, module: &Value) -> Result<&'a mut Vec<Value>> {
    let members = description.pointer_mut(&format!("/index/{module}/inner/module/items"));
    members.and_then(Value::as_array_mut).context("rustdoc describes a module in an unknown way")
}

/// The public paths of a crate, but for those that are hidden or come from a `use` with a star.
fn exports(description: &Value) -> BTreeMap<Name, Export> {
    let mut found = BTreeMap::new();
    let mut pending = vec![(String::new(), &description["root"])];
    while let Some((prefix, module)) = pending.pop() {
        for member in item(description, module)["inner"]["module"]["items"].as_array().into_iter().flatten() {
            let entry = item(description, member);
            let import = &entry["inner"]["use"];
            let is_hidden = entry["attrs"].to_string().contains("doc(hidden)");
            if entry["visibility"] != "public" || is_hidden || import["is_glob"] == true {
                continue;
            }
            let (name, target) =
                if import.is_null() { (&entry["name"], member) } else { (&import["name"], &import["id"]) };
            let path = format!("{prefix}{}", name.as_str().unwrap_or_default());
            if import.is_null() && entry["inner"]["module"].is_object() {
                pending.push((format!("{path}::"), member));
            }
            let kind = description["paths"][target.to_string()]["kind"].to_string();
            let export = Export { module: module.clone(), member: member.clone(), target: target.clone() };
            found.insert((path, kind), export);
        }
    }
    found
}

/// The crate that defines an item, and its id there. `summary` is another crate's entry for it under `paths`.
fn definition<'a>(summary: &Value, crates: &'a BTreeMap<String, Value>) -> Option<(&'a str, Value)> {
    let (home, description) = crates.get_key_value(summary["path"][0].as_str()?)?;
    let is_it = |other: &Value| other["path"] == summary["path"] && other["kind"] == summary["kind"];
    let (id, _) = description["paths"].as_object()?.iter().find(|(_, other)| is_it(other))?;
    Some((home, id.parse().ok()?))
}

/// The description of a crate called `name` that exports these items, under these names, and nothing else.
fn exporting_only<'a>(
    description: &Value,
    name: &str,
    items: impl Iterator<Item = (&'a String, &'a Value)>,
) -> Result<Value> {
    let (mut result, root) = (description.clone(), &description["root"]);
    let mut members = Vec::new();
    // Rustdoc counts its ids from 0, so the highest are free.
    for (id, (alias, target)) in (0..u32::MAX).rev().zip(items) {
        let mut import = item(description, root).clone();
        import["id"] = id.into();
        import["name"] = Value::Null;
        import["visibility"] = "public".into();
        import["inner"] =
            json!({ "use": { "source": alias, "name": alias, "id": target, "is_glob": false } });
        result["index"][id.to_string()] = import;
        members.push(id.into());
    }
    *members_mut(&mut result, root)? = members;
    result["index"][root.to_string()]["name"] = name.into();
    Ok(result)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A crate whose root has one member, with the id 1. The function `read` of the crate `home` has the id `read`.
    fn with_member(member: Value, home: &str, read: u32) -> Value {
        json!({
            "root": 0,
            "index": { "0": { "inner": { "module": { "items": [1] } } }, "1": member },
            "paths": { read.to_string(): { "path": [home, "read"], "kind": "function" } },
        })
    }

    fn defining(home: &str) -> Value {
        with_member(json!({ "name": "read", "visibility": "public", "inner": { "function": {} } }), home, 1)
    }

    fn importing(name: &str, visibility: &str) -> Value {
        with_member(
            json!({ "visibility": visibility, "inner": { "use": { "name": name, "id": 2 } } }),
            "new",
            2,
        )
    }

    /// The paths that each comparison looks for.
    fn compared(then: Value, today: Value) -> Result<Vec<Vec<String>>> {
        let crates = BTreeMap::from([("old".into(), today), ("new".into(), defining("new"))]);
        let paths = |pair: &Comparison| exports(&pair.then).into_keys().map(|(path, _)| path).collect();
        Ok(comparisons("old", then, &crates)?.iter().map(paths).collect())
    }

    #[test]
    fn a_moved_item_is_compared_with_its_new_crate() {
        assert_eq!(compared(defining("old"), importing("read", "public")).unwrap(), [vec![], vec!["read"]]);
    }

    #[test]
    fn an_item_whose_path_is_lost_stays_to_be_missed() {
        for today in [importing("read", "crate"), importing("load", "public")] {
            assert_eq!(compared(defining("old"), today).unwrap(), [["read"]]);
        }
    }

    #[test]
    fn a_released_re_export_must_remain() {
        let error = compared(importing("read", "public"), importing("load", "public")).unwrap_err();
        assert_eq!(error.to_string(), "read is no longer re-exported");
    }
}
