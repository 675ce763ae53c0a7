//! Reads which file of the crate uses which, from the paths that each file spells.
//!
//! A name that a module only passes on counts for the file that defines it. Test code is left out.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// A path from the crate's root, such as `["jobs", "load"]`.
pub type Module = Vec<String>;

/// A path as a file spells it.
pub struct Mention {
    pub path: Vec<String>,
    /// Whether it is in a `use`, so that others can reach the name through this module.
    is_import: bool,
    /// Whether that is a `pub use`, which makes no use of the name itself.
    is_passed_on: bool,
}

/// The paths in each file.
pub struct Crate(pub BTreeMap<Module, Vec<Mention>>);

impl Crate {
    /// Reads `lib.rs` in `folder`, and every module that it leads to.
    pub fn read(folder: &Path) -> Crate {
        Crate::of(&|module| {
            let path = folder.join(if module.is_empty() {
                "lib".to_owned()
            } else {
                module.join("/")
            });
            let text = std::fs::read_to_string(path.with_extension("rs"));
            text.or_else(|_| std::fs::read_to_string(path.join("mod.rs")))
                .unwrap()
        })
    }

    /// `text_of` gives the text of each module's file.
    pub fn of(text_of: &dyn Fn(&Module) -> String) -> Crate {
        let mut files = BTreeMap::new();
        let mut pending = vec![Module::new()];
        while let Some(module) = pending.pop() {
            let tokens = without_tests(text_of(&module).parse().unwrap());
            for child in declared_modules(&tokens) {
                pending.push([&module[..], &[child]].concat());
            }
            let mut mentions = Vec::new();
            collect_mentions(&tokens, &mut mentions);
            files.insert(module, mentions);
        }
        Crate(files)
    }

    /// Each pair of a file and another file whose definitions it uses.
    pub fn uses(&self) -> BTreeSet<(Module, Module)> {
        let mut uses = BTreeSet::new();
        for (module, mentions) in &self.0 {
            for mention in mentions.iter().filter(|mention| !mention.is_passed_on) {
                let definer = self
                    .definer(module, &mention.path)
                    .filter(|definer| definer != module);
                uses.extend(definer.map(|definer| (module.clone(), definer)));
            }
        }
        uses
    }

    /// The file that defines what `path` names in `module`, unless it is of another crate.
    fn definer(&self, module: &Module, path: &[String]) -> Option<Module> {
        let mut here = module.clone();
        for (position, name) in path.iter().enumerate() {
            let child = [&here[..], std::slice::from_ref(name)].concat();
            match name.as_str() {
                "crate" => here.clear(),
                "super" => drop(here.pop()),
                "self" => {}
                _ if self.0.contains_key(&child) => here = child,
                _ if position == 0 => return None,
                _ => {
                    let names_it =
                        |mention: &&Mention| mention.is_import && mention.path.last() == Some(name);
                    let Some(import) = self.0[&here].iter().find(names_it) else {
                        break;
                    };
                    return self
                        .definer(&here, &[&import.path[..], &path[position + 1..]].concat());
                }
            }
        }
        Some(here)
    }
}

fn is(token: Option<&TokenTree>, text: &str) -> bool {
    token.is_some_and(|token| !matches!(token, TokenTree::Group(_)) && token.to_string() == text)
}

fn braced(token: Option<&TokenTree>) -> Option<Vec<TokenTree>> {
    match token? {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => {
            Some(group.stream().into_iter().collect())
        }
        _ => None,
    }
}

/// Drops each item that stands under `#[cfg(test)]` or `#[cfg(doc)]`.
fn without_tests(stream: TokenStream) -> Vec<TokenTree> {
    let mut kept = Vec::new();
    let mut tokens = stream.into_iter();
    while let Some(token) = tokens.next() {
        let is_attribute = is(kept.last(), "#");
        if is_attribute
            && ["[cfg(test)]", "[cfg(doc)]"].contains(&&*token.to_string().replace(' ', ""))
        {
            tokens.find(|token| is(Some(token), ";") || braced(Some(token)).is_some());
        } else {
            kept.push(token);
        }
    }
    kept
}

/// The names in `mod NAME;`, in order.
pub fn declared_modules(tokens: &[TokenTree]) -> Vec<String> {
    let declarations = tokens
        .windows(3)
        .filter(|three| is(three.first(), "mod") && is(three.last(), ";"));
    declarations.map(|three| three[1].to_string()).collect()
}

fn collect_mentions(tokens: &[TokenTree], mentions: &mut Vec<Mention>) {
    let mut at = 0;
    while let Some(token) = tokens.get(at) {
        let before = |distance: usize| tokens.get(at.checked_sub(distance)?);
        match token {
            TokenTree::Ident(_) if is(tokens.get(at + 1), ":") && is(tokens.get(at + 2), ":") => {
                let is_import = is(before(1), "use");
                // The third token back is the `pub` of `pub(crate) use`.
                let is_passed_on = is_import && (is(before(2), "pub") || is(before(3), "pub"));
                let mut paths = Vec::new();
                at += read_tree(&tokens[at..], Vec::new(), &mut paths);
                mentions.extend(paths.into_iter().map(|path| Mention {
                    path,
                    is_import,
                    is_passed_on,
                }));
                continue;
            }
            TokenTree::Group(group) => collect_mentions(&without_tests(group.stream()), mentions),
            _ => {}
        }
        at += 1;
    }
}

/// Writes out `a::b::{c, d::e}` as whole paths, and says how many tokens that took.
fn read_tree(tokens: &[TokenTree], mut path: Vec<String>, paths: &mut Vec<Vec<String>>) -> usize {
    if let Some(branches) = braced(tokens.first()) {
        for branch in branches
            .split(|token| is(Some(token), ","))
            .filter(|branch| !branch.is_empty())
        {
            read_tree(branch, path.clone(), paths);
        }
        return 1;
    }
    if let Some(TokenTree::Ident(name)) = tokens.first() {
        path.push(name.to_string());
        if is(tokens.get(1), ":") && is(tokens.get(2), ":") {
            return 3 + read_tree(&tokens[3..], path, paths);
        }
    }
    paths.push(path);
    1
}
