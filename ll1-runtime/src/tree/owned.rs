//! What a generated module `owned` calls: a view goes in, and plain data with no lifetime comes out.
//!
//! A type is built by recursion, as one would do by hand. Where that gets deep, the [`Converter`] first
//! builds everything below in a loop, children first, so that building never overflows the stack.
//!
//! Cloning, comparing, printing and dropping the result do recurse. So the converter also estimates how
//! much stack those will take, and refuses a tree for which that is too much.

use alloc::{collections::BTreeMap, format};
use core::fmt::{self, Debug, Display};
use core::{any::Any, ops::Deref, str::FromStr};

pub use alloc::{boxed::Box, string::String, vec::Vec};
pub use core::{ops::Range, option::Option};

use super::{Children, Node, View};
use crate::options::{DEFAULT_DEPTH, stack_address};
use crate::text::is_unsafe_to_print;
use crate::{Error, ErrorKind};

/// How much stack the result may need, at the default limit on depth. Of the 2 MiB that a thread has,
/// this leaves 128 KiB to the caller.
const MAX_STACK: usize = (2048 - 128) << 10;
/// Recursion ends where the result would need this much stack, or where building it has used
/// [`MAX_BUILDING_STACK`].
const SHALLOW: usize = 256 << 10;
const MAX_BUILDING_STACK: usize = 32 << 10;

/// Bytes of stack that one level of a value takes in a debug build. The numbers are measured, with
/// some room to spare, and the test `owned` holds them against a real stack. Comparing and dropping
/// take less than either of these.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    /// To print it with `{:#?}`.
    print: usize,
    clone: usize,
}

impl Cost {
    const NONE: Self = Self { print: 0, clone: 0 };
    const OPTION: Self = Self { print: 400, clone: 64 };

    /// That of an enum, apart from the room for the value of its variant.
    pub const ENUM: Self = Self { print: 160, clone: 96 };
    /// That of a field's box round an enum. Thanks to [`CloneBox`], the enum's size does not count.
    pub const BOX_OF_ENUM: Self = Self { print: 48, clone: 96 };

    /// That of a struct `T` with so many fields.
    pub const fn of_struct<T>(fields: usize) -> Self {
        Self { print: 400 + 24 * fields, clone: 64 + 16 * fields + size_of::<T>() }
    }

    /// The room for a copy of a `T`.
    const fn of_value<T>() -> Self {
        Self { print: 0, clone: size_of::<T>() }
    }

    const fn of_box<T>() -> Self {
        Self { print: 48, clone: 224 + size_of::<T>() }
    }

    const fn of_vec<T>() -> Self {
        Self { print: 720, clone: 480 + 4 * size_of::<T>() }
    }

    #[inline]
    const fn plus(self, other: Self) -> Self {
        Self { print: self.print + other.print, clone: self.clone + other.clone }
    }

    #[inline]
    fn most(self) -> usize {
        self.print.max(self.clone)
    }
}

/// An owned type that is made from the view `V`.
pub trait Build<V>: Sized + 'static {
    /// What one level of it takes.
    const COST: Cost;
    /// What a box round it takes, in a struct's field.
    const BOX: Cost = Cost::of_box::<Self>();
    /// Builds it, with `convert` for each child.
    fn build(view: V, convert: &mut Converter) -> Result<Self, Error>;
}

/// Clones a boxed enum. `Box::clone` would keep room for the whole enum on the stack while it clones
/// all below. With one large variant, a long chain of small ones would then overflow.
pub trait CloneBox {
    /// A copy of the enum, in a box.
    fn clone_box(&self) -> Box<Self>;
}

/// Boxes the `variant` that holds `value`. Only this call, which does not recurse, holds the whole enum.
pub fn box_variant<V, T>(variant: impl FnOnce(V) -> T, value: V) -> Box<T> {
    Box::new(variant(value))
}

/// A view that gives its node, as all generated ones do.
pub trait OfNode<'t>: View<'t> + Deref<Target = Node<'t>> {}

impl<'t, V: View<'t> + Deref<Target = Node<'t>>> OfNode<'t> for V {}

/// Calls [`Converter::prepare`] for a node, or [`Converter::token`] for a token, with the type that
/// it becomes.
pub type ByKind = fn(Node<'_>, &mut Converter) -> Result<(), Error>;

/// The state of one conversion.
pub struct Converter {
    by_kind: ByKind,
    /// The cost of the values around the one that is being built.
    around: Cost,
    /// Recursion goes on while that cost is below this. It is 0 while a deep subtree is being built.
    shallow: usize,
    /// The lowest address that recursion may reach.
    stack_limit: usize,
    /// The values in a deep subtree that wait for their parent, by the index of their node. Each comes
    /// with the cost of the deepest path below it.
    ready: BTreeMap<usize, (Box<dyn Any>, Cost)>,
    /// The cost of the deepest path through the value that is being prepared.
    deepest: Cost,
}

/// The owned value of `view`.
pub fn convert<'t, T: Build<V>, V: OfNode<'t>>(view: V, by_kind: ByKind) -> Result<T, Error> {
    let converter = &mut Converter {
        by_kind,
        around: Cost::NONE,
        shallow: SHALLOW,
        stack_limit: stack_address().saturating_sub(MAX_BUILDING_STACK),
        ready: BTreeMap::new(),
        deepest: Cost::NONE,
    };
    converter.one(view).map_err(|error| converter.first_error(*view, error))
}

impl Converter {
    /// A token as its type.
    #[inline]
    pub fn token<T: FromStr<Err: Display>>(&self, token: Node<'_>) -> Result<T, Error> {
        token.text().parse().map_err(|error| failure(token, &error))
    }

    /// A token that may be there.
    #[inline]
    pub fn optional_token<T: FromStr<Err: Display>>(
        &self,
        token: Option<Node<'_>>,
    ) -> Result<Option<T>, Error> {
        token.map(|token| self.token(token)).transpose()
    }

    /// Tokens that repeat.
    #[inline]
    pub fn many_tokens<T: FromStr<Err: Display>>(
        &self,
        tokens: Children<'_>,
    ) -> Result<Vec<T>, Error> {
        // `collect` would not know the length of a list of results.
        let mut values = Vec::with_capacity(tokens.len());
        for token in tokens {
            values.push(self.token(token)?);
        }
        Ok(values)
    }

    /// A child that must be there.
    #[inline]
    pub fn one<'t, T: Build<V>, V: OfNode<'t>>(&mut self, view: V) -> Result<T, Error> {
        self.inside(Cost::NONE, view)
    }

    /// The same, in a box.
    #[inline]
    pub fn one_boxed<'t, T: Build<V>, V: OfNode<'t>>(&mut self, view: V) -> Result<Box<T>, Error> {
        self.inside(T::BOX, view).map(Box::new)
    }

    /// The value of a variant.
    #[inline]
    pub fn variant<'t, T: Build<V>, V: OfNode<'t>>(&mut self, view: V) -> Result<T, Error> {
        self.inside(Cost::of_value::<T>(), view)
    }

    /// The same, in a box.
    #[inline]
    pub fn variant_boxed<'t, T: Build<V>, V: OfNode<'t>>(
        &mut self,
        view: V,
    ) -> Result<Box<T>, Error> {
        self.inside(Cost::of_box::<T>(), view).map(Box::new)
    }

    /// A child that may be there.
    #[inline]
    pub fn optional<'t, T: Build<V>, V: OfNode<'t>>(
        &mut self,
        view: Option<V>,
    ) -> Result<Option<T>, Error> {
        let cost = Cost::OPTION.plus(Cost::of_value::<T>());
        view.map(|view| self.inside(cost, view)).transpose()
    }

    /// The same, in a box.
    #[inline]
    pub fn optional_boxed<'t, T: Build<V>, V: OfNode<'t>>(
        &mut self,
        view: Option<V>,
    ) -> Result<Option<Box<T>>, Error> {
        let cost = Cost::OPTION.plus(T::BOX);
        view.map(|view| self.inside(cost, view).map(Box::new)).transpose()
    }

    /// The children of `parent` that have this label and the view `V`. They are built from last to
    /// first, as the tree links them, which is faster than listing them as an accessor does.
    #[inline]
    pub fn many<'t, T: Build<V>, V: OfNode<'t>>(
        &mut self,
        parent: Node<'t>,
        label: u16,
    ) -> Result<Vec<T>, Error> {
        let views = || {
            parent.children_backwards().filter(|child| child.label() == label).filter_map(V::cast)
        };
        let (mut values, outer) = (Vec::with_capacity(views().count()), self.around);
        let is_shallow = self.enter(Cost::of_vec::<T>().plus(T::COST));
        for view in views() {
            values.push(if is_shallow { T::build(view, self) } else { self.deep(view) }?);
        }
        self.around = outer;
        values.reverse();
        Ok(values)
    }

    /// Builds a value that will lie in a box, an option or a variant with this `cost`.
    #[inline]
    fn inside<'t, T: Build<V>, V: OfNode<'t>>(&mut self, cost: Cost, view: V) -> Result<T, Error> {
        let outer = self.around;
        let is_shallow = self.enter(cost.plus(T::COST));
        let value = if is_shallow { T::build(view, self) } else { self.deep(view) };
        self.around = outer;
        value
    }

    /// Adds a level with this `cost`, and says whether recursion may go on there.
    #[inline]
    fn enter(&mut self, cost: Cost) -> bool {
        self.around = self.around.plus(cost);
        self.around.most() < self.shallow && stack_address() > self.stack_limit
    }

    /// Builds a value where recursion has to end, or takes one that was prepared.
    #[cold]
    fn deep<'t, T: Build<V>, V: OfNode<'t>>(&mut self, view: V) -> Result<T, Error> {
        let shallow = core::mem::take(&mut self.shallow);
        if shallow != 0 {
            self.prepare_below(*view)?;
        }
        // One node can have several types, such as a supertype and the struct in its variant.
        let is_ready = self.ready.get(&view.index).is_some_and(|(value, _)| value.is::<T>());
        let ready = is_ready.then(|| self.ready.remove(&view.index)).flatten();
        self.reach(*view, ready.as_ref().map_or(Cost::NONE, |&(_, below)| below))?;
        let value = match ready.and_then(|(value, _)| value.downcast().ok()) {
            Some(value) => Ok(*value),
            None => T::build(view, self),
        };
        self.shallow = shallow;
        value
    }

    /// Prepares the value of each node below `root`, children first.
    fn prepare_below(&mut self, root: Node<'_>) -> Result<(), Error> {
        let mut nodes = root.postorder().filter(|node| !node.is_token() && *node != root);
        nodes.try_for_each(|node| (self.by_kind)(node, self))
    }

    /// Builds the value of `node`, whose children are ready, and keeps it for its parent.
    pub fn prepare<'t, T: Build<V>, V: OfNode<'t>>(&mut self, node: Node<'t>) -> Result<(), Error> {
        let top = self.around.plus(T::COST);
        self.deepest = top;
        let value: T = self.one(node.cast::<V>().expect("the type is that of the node's kind"))?;
        let below =
            Cost { print: self.deepest.print - top.print, clone: self.deepest.clone - top.clone };
        self.ready.insert(node.index, (Box::new(value), below));
        Ok(())
    }

    /// Notes a path that goes through `node` and costs `below` from there on. Fails if that is too much.
    fn reach(&mut self, node: Node<'_>, below: Cost) -> Result<(), Error> {
        let (cost, deepest) = (self.around.plus(below), self.deepest);
        self.deepest =
            Cost { print: cost.print.max(deepest.print), clone: cost.clone.max(deepest.clone) };
        let depth = node.storage.max_depth.max(DEFAULT_DEPTH);
        if cost.most() <= depth.saturating_mul(MAX_STACK / DEFAULT_DEPTH) {
            return Ok(());
        }
        let message = "nested too deeply: as owned types, this could overflow the stack";
        Err(error_at(node.tokens().next_back().unwrap_or(node), ErrorKind::TooDeep, message.into()))
    }

    /// Fields are not built in the order of the text. So if a token fails, an earlier one may too.
    #[cold]
    fn first_error(&mut self, root: Node<'_>, error: Error) -> Error {
        let mut earlier = root.tokens().take_while(|token| token.span().start < error.span().start);
        earlier.find_map(|token| (self.by_kind)(token, self).err()).unwrap_or(error)
    }
}

/// Prints the value of a variant in brackets, after its name has been `written`. Unlike a derived
/// `Debug`, it does not indent the value under `{:#?}`, which would take more stack.
pub fn print_value(
    written: fmt::Result,
    value: Option<&dyn Debug>,
    f: &mut fmt::Formatter<'_>,
) -> fmt::Result {
    match value {
        Some(value) if written.is_ok() && f.write_str("(").is_ok() && value.fmt(f).is_ok() => {
            f.write_str(")")
        }
        Some(_) => Err(fmt::Error),
        None => written,
    }
}

/// The error of a token that its type does not take.
#[cold]
fn failure(token: Node<'_>, cause: &dyn Display) -> Error {
    let message = format!("invalid {}: {cause}", token.name());
    let mut error =
        error_at(token, ErrorKind::Conversion, message.replace(is_unsafe_to_print, "\u{fffd}"));
    error.set_found(token.name());
    error
}

fn error_at(node: Node<'_>, kind: ErrorKind, message: String) -> Error {
    Error::new(kind, &node.storage.text, node.span(), node.position(), message)
}
