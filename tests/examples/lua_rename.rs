//! Renames the local at a byte offset of a Lua file, and keeps every comment and space:
//! `cargo run -p ll1-tests --example lua_rename -- FILE OFFSET NAME`.

use std::error::Error;

use ll1_runtime::Node;
use ll1_tests::lua::{self, node, node::stat, token};

/// The names that stand in a list, or else directly in `node`.
fn names(node: Node<'_>) -> Vec<Node<'_>> {
    let lists = [node::ATTNAMELIST, node::NAMELIST, node::PARLIST];
    match node.children().find(|child| lists.contains(&child.kind())) {
        Some(list) => names(list),
        None => node.children().filter(|child| child.kind() == token::NAME).collect(),
    }
}

/// The locals that come into scope just before `node`, the latest first.
fn declared_before(node: Node<'_>) -> Vec<Node<'_>> {
    let Some(parent) = node.parent() else { return Vec::new() };
    let earlier =
        || std::iter::successors(node.previous_sibling(), |sibling| sibling.previous_sibling());
    let is_local =
        |statement: &Node<'_>| [stat::LOCAL, stat::LOCAL_FUNCTION].contains(&statement.kind());
    let declarations: Vec<Node<'_>> = match (parent.kind(), node.kind()) {
        (node::BLOCK, _) => earlier().filter(is_local).collect(),
        (stat::REPEAT, _) => {
            earlier().flat_map(|sibling| sibling.children().rev()).filter(is_local).collect()
        }
        (stat::FOR | stat::FOR_IN | node::FUNCBODY, node::BLOCK) | (stat::LOCAL_FUNCTION, _) => {
            vec![parent]
        }
        _ => Vec::new(),
    };
    declarations.into_iter().flat_map(|declaration| names(declaration).into_iter().rev()).collect()
}

/// Where the local that a token names is declared.
fn declaration(name: Node<'_>) -> Option<Node<'_>> {
    match name.parent().filter(|_| name.kind() == token::NAME)?.kind() {
        node::ATTNAMELIST | node::NAMELIST | stat::FOR | stat::LOCAL_FUNCTION => Some(name),
        node::var::NAME | node::FUNCNAME if name.previous_sibling().is_none() => {
            name.ancestors().flat_map(declared_before).find(|local| local.text() == name.text())
        }
        _ => None,
    }
}

/// `text` with `new` for each mention of the local at `offset`.
pub fn rename(text: &str, offset: usize, new: &str) -> Result<String, String> {
    let tree = lua::parse(text).map_err(|error| error.to_string())?;
    let local = tree.token_at(offset).and_then(declaration).ok_or("there is no local here")?;
    if !lua::lexemes(new).map(|lexeme| lexeme.kind()).eq([token::NAME]) {
        return Err(format!("`{new}` is no name"));
    } else if tree.root().tokens().any(|word| word.text() == new) {
        return Err(format!("`{new}` is in use"));
    }
    // All between the mentions is copied, so nothing else can change.
    let (mut renamed, mut copied) = (String::new(), 0);
    let namesakes = tree.root().tokens().filter(|word| word.text() == local.text());
    for mention in namesakes.filter(|&word| declaration(word) == Some(local)) {
        renamed.extend([&text[copied..mention.span().start], new]);
        copied = mention.span().end;
    }
    Ok(renamed + &text[copied..])
}

fn main() -> Result<(), Box<dyn Error>> {
    let [_, path, offset, new] = &Vec::from_iter(std::env::args())[..] else {
        return Err("give a Lua file, a byte offset and a name".into());
    };
    print!("{}", rename(&std::fs::read_to_string(path)?, offset.parse()?, new)?);
    Ok(())
}
