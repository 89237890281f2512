//! The public API of each library, as text that a review can diff.
//!
//! The workspace warns of `pub` items that cannot be reached, so every `pub` item is API.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result};
use syn::{Attribute, Fields, ImplItem, Item, TraitItem, Type, Visibility};

use crate::workspace;

const LIBRARIES: [&str; 9] = [
    "probxml",
    "probxml-eval",
    "probxml-model",
    "probxml-pattern",
    "probxml-rewrite",
    "probxml-store",
    "probxml-views",
    "probxml-xml",
    "probxml-xpath",
];

/// Each library's snapshot: its path and text.
pub(crate) fn all() -> Result<Vec<(String, String)>> {
    let snapshot = |name| {
        let mut items = Vec::new();
        collect(&workspace::root().join("crates").join(name).join("src"), &mut items)?;
        Ok((format!("crates/{name}/public-api.txt"), describe(items)))
    };
    LIBRARIES.into_iter().map(snapshot).collect()
}

fn collect(folder: &Path, items: &mut Vec<Item>) -> Result<()> {
    for entry in std::fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            collect(&path, items)?;
        } else if path.extension().is_some_and(|ending| ending == "rs") {
            let file = syn::parse_file(&std::fs::read_to_string(&path)?);
            items.extend(file.with_context(|| path.display().to_string())?.items);
        }
    }
    Ok(())
}

/// One line for each item, sorted, so that moving code changes nothing.
fn describe(items: Vec<Item>) -> String {
    let type_name = |item: &Item| match item {
        Item::Struct(item) => Some((item.ident.to_string(), is_public(&item.vis))),
        Item::Enum(item) => Some((item.ident.to_string(), is_public(&item.vis))),
        Item::Trait(item) => Some((item.ident.to_string(), is_public(&item.vis))),
        _ => None,
    };
    let types: BTreeSet<_> = items.iter().filter_map(type_name).collect();
    let is_private = |path: &syn::Path| {
        let name = path.segments.last().map(|last| last.ident.to_string()).unwrap_or_default();
        types.contains(&(name.clone(), false)) && !types.contains(&(name, true))
    };
    let lines = items.into_iter().flat_map(|item| outline(item, &is_private)).map(|item| {
        let text = prettyplease::unparse(&syn::File {
            shebang: None,
            attrs: Vec::new(),
            items: vec![item],
        });
        let line = text.split_whitespace().collect::<Vec<_>>().join(" ");
        line.replace(" {}", "").replace("( ", "(").replace(", )", ")") + "\n"
    });
    lines.collect::<BTreeSet<_>>().into_iter().collect()
}

fn is_public(visibility: &Visibility) -> bool {
    matches!(visibility, Visibility::Public(_))
}

/// `#[doc(hidden)]` marks what only our own crates and tests use.
fn is_hidden(attributes: &[Attribute]) -> bool {
    let hides =
        |list: &syn::MetaList| list.path.is_ident("doc") && list.tokens.to_string() == "hidden";
    attributes.iter().any(|attribute| attribute.meta.require_list().is_ok_and(hides))
}

/// Keeps the attributes that a caller can depend on.
fn strip(attributes: &mut Vec<Attribute>) {
    attributes.retain(|a| a.path().is_ident("derive") || a.path().is_ident("non_exhaustive"));
}

/// The public parts of an item, without bodies and comments.
fn outline(mut item: Item, is_private: &dyn Fn(&syn::Path) -> bool) -> Vec<Item> {
    match &mut item {
        Item::Use(item) if is_public(&item.vis) => strip(&mut item.attrs),
        Item::Mod(item) if is_public(&item.vis) => strip(&mut item.attrs),
        Item::Type(item) if is_public(&item.vis) => strip(&mut item.attrs),
        Item::Const(item) if is_public(&item.vis) => strip(&mut item.attrs),
        Item::Fn(item) if is_public(&item.vis) => {
            strip(&mut item.attrs);
            item.block.stmts.clear();
        }
        Item::Struct(item) if is_public(&item.vis) => {
            strip(&mut item.attrs);
            let public = std::mem::replace(&mut item.fields, Fields::Unit)
                .into_iter()
                .filter(|f| is_public(&f.vis));
            let named = public.collect();
            item.fields =
                Fields::Named(syn::FieldsNamed { brace_token: Default::default(), named });
            item.fields.iter_mut().for_each(|field| strip(&mut field.attrs));
        }
        Item::Enum(item) if is_public(&item.vis) => {
            strip(&mut item.attrs);
            for variant in &mut item.variants {
                strip(&mut variant.attrs);
                variant.fields.iter_mut().for_each(|field| strip(&mut field.attrs));
            }
        }
        Item::Trait(item) if is_public(&item.vis) => {
            strip(&mut item.attrs);
            for member in &mut item.items {
                if let TraitItem::Fn(member) = member {
                    strip(&mut member.attrs);
                    member.default.iter_mut().for_each(|body| body.stmts.clear());
                }
            }
        }
        Item::Impl(item) => return outline_impl(item, is_private),
        _ => return Vec::new(),
    }
    vec![item]
}

/// A trait's implementation is one item; the members of any other are one each.
fn outline_impl(item: &mut syn::ItemImpl, is_private: &dyn Fn(&syn::Path) -> bool) -> Vec<Item> {
    let members = std::mem::take(&mut item.items);
    strip(&mut item.attrs);
    if matches!(&*item.self_ty, Type::Path(owner) if is_private(&owner.path)) {
        return Vec::new();
    }
    if let Some((_, implemented, _)) = &item.trait_ {
        return if is_private(implemented) { Vec::new() } else { vec![item.clone().into()] };
    }
    let public = members.into_iter().filter_map(|mut member| {
        match &mut member {
            ImplItem::Fn(member) if is_public(&member.vis) && !is_hidden(&member.attrs) => {
                strip(&mut member.attrs);
                member.block.stmts.clear();
            }
            ImplItem::Const(member) if is_public(&member.vis) => {
                strip(&mut member.attrs);
                member.expr = syn::parse_quote!(_);
            }
            _ => return None,
        }
        Some(syn::ItemImpl { items: vec![member], ..item.clone() }.into())
    });
    public.collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_what_a_caller_can_depend_on_is_listed() {
        let source = "
            /// Doc.
            #[derive(Clone)] pub struct Open { pub seen: u8, hidden: u8 }
            struct Closed;
            impl Open { pub fn get(&self) -> u8 { self.hidden } #[doc(hidden)] pub fn ours() {} }
            impl Default for Closed { fn default() -> Self { Closed } }
            impl Drop for Open { fn drop(&mut self) {} }";
        let expected = "#[derive(Clone)] pub struct Open { pub seen: u8, }\n\
            impl Drop for Open\nimpl Open { pub fn get(&self) -> u8 }\n";
        assert_eq!(super::describe(syn::parse_file(source).unwrap().items), expected);
    }
}
