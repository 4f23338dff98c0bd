//! The state and the helpers that the writers of struct views and enum views share.
//!
//! [`ViewWriter`] collects the items of one rule. It also records a [`Shape`] for each struct, from
//! which `fold` and `owned` learn the names of the accessors.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::analysis::fields::{Child, Field, Kinds};
use crate::base::SortedMap;
use crate::base::diagnostic::Diagnostics;
use crate::bnf::KindId;
use crate::emit::names::{Names, Namespace};
use crate::grammar::{Grammar, RuleId, TokenId};

/// An accessor of a view.
pub struct Member {
    pub method: Ident,
    /// The label, the rule or the token, as the grammar has it.
    pub written: String,
    /// The field that the accessor returns. For the accessor `choice`, the field covers every
    /// child.
    pub field: Field,
    /// If the field can be several kinds of child: the name of its enum in the rule's submodule,
    /// and the variant for each child.
    pub choice: Option<(Ident, Vec<(Child, Ident)>)>,
}

/// The name and the accessors of the struct for a kind of node.
pub struct Shape {
    /// The submodule that the struct is in, if it belongs to a named alternative.
    pub module: Option<Ident>,
    pub name: Ident,
    /// The variant that holds the struct, in the enum of its rule or of its supertype.
    pub variant: Option<Ident>,
    /// Whether the node always has one child, which the accessor `choice` gives.
    pub has_choice: bool,
    /// The accessors, in the order of the grammar's text. If there is a `choice`, only that is
    /// listed.
    pub members: Vec<Member>,
}

impl Shape {
    /// The path of the struct, from the module `ast`.
    pub fn path(&self) -> TokenStream {
        let (module, name) = (self.module.iter(), &self.name);
        quote!(#(#module::)* #name)
    }
}

/// The shape of each kind of node that a tree can have.
pub type Shapes = SortedMap<KindId, Shape>;

/// Writes the views of one rule.
pub(super) struct ViewWriter<'a> {
    pub(super) grammar: &'a Grammar,
    pub(super) kinds: &'a Kinds,
    pub(super) names: &'a Names,
    pub(super) diagnostics: &'a mut Diagnostics,
    pub(super) rule: RuleId,
    /// The items of the rule's submodule so far.
    pub(super) items: TokenStream,
    /// The type names that are taken in the rule's submodule.
    pub(super) types: Namespace,
    /// The shapes of all structs so far.
    pub(super) shapes: &'a mut Shapes,
    /// The accessors of the struct that is being written.
    pub(super) members: Vec<Member>,
    /// The path of `Option`. It is the full path if a generated type could shadow that name.
    pub(super) option: TokenStream,
    /// The names under which `ast` imports the modules `rt`, `node` and `token`, in that order.
    pub(super) imports: &'a [Ident; 3],
}

impl ViewWriter<'_> {
    /// The path of the constant for a kind of node.
    pub(super) fn node(&self, kind: KindId) -> TokenStream {
        let node = &self.imports[1];
        self.names.node(self.kinds, kind, &quote!(#node))
    }

    /// The path of a token's constant.
    pub(super) fn token(&self, token: TokenId) -> TokenStream {
        let (module, name) = (&self.imports[2], &self.names.tokens[token]);
        quote!(#module::#name)
    }

    /// The type of a rule's view, as written in `ast` if `from_ast`, and otherwise in a submodule.
    pub(super) fn view_of(&self, rule: RuleId, from_ast: bool) -> TokenStream {
        let view = self.names.view(rule);
        if from_ast { quote!(#view<'t>) } else { quote!(super::#view<'t>) }
    }
}
