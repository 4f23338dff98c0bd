//! The macros that generated code expands. Like the rest of a format, they never change incompatibly.

/// Stops the build, with the reason, if this runtime does not know a generated parser's format.
#[doc(hidden)]
#[macro_export]
macro_rules! require_format {
    (1) => {};
    (2) => {};
    (3) => {};
    ($format:literal) => {
        ::core::compile_error!(::core::concat!(
            "this parser needs a newer ll1-runtime, one that reads format ",
            $format,
            ": raise the version of ll1-runtime in Cargo.toml"
        ));
    };
}

/// Makes a struct with the field `node` the view of one kind of node.
#[doc(hidden)]
#[macro_export]
macro_rules! view_v2 {
    ($name:ident, $kind:expr) => {
        impl<'t> $crate::View<'t> for $name<'t> {
            #[inline]
            fn cast(node: $crate::Node<'t>) -> ::core::option::Option<Self> {
                (node.kind() == $kind).then_some(Self { node })
            }
        }

        impl<'t> ::core::ops::Deref for $name<'t> {
            type Target = $crate::Node<'t>;

            #[inline]
            fn deref(&self) -> &$crate::Node<'t> {
                &self.node
            }
        }
    };
}

/// Makes an enum a view. `Variant = KIND` holds a token or a node of that kind. A variant after a
/// semicolon holds another enum view, and takes whatever that does.
#[doc(hidden)]
#[macro_export]
macro_rules! enum_view_v3 {
    ($name:ident $(, $variant:ident = $kind:path)* $(; $nested:ident)*) => {
        impl<'t> $crate::View<'t> for $name<'t> {
            #[inline]
            fn cast(node: $crate::Node<'t>) -> ::core::option::Option<Self> {
                match node.kind() {
                    $($kind => node.cast().map(Self::$variant),)*
                    _ => ::core::option::Option::None $(.or_else(|| node.cast().map(Self::$nested)))*,
                }
            }
        }

        impl<'t> ::core::ops::Deref for $name<'t> {
            type Target = $crate::Node<'t>;

            fn deref(&self) -> &$crate::Node<'t> {
                match self {
                    $(Self::$variant(view) => view,)*
                    $(Self::$nested(view) => view,)*
                }
            }
        }
    };
}

/// Implements `Debug`, `Clone`, `CloneBox` and `PartialEq` for an owned enum. The variants before the
/// semicolon hold a value, and those after it do not.
///
/// In a debug build, a derived method has room on the stack for every variant at once, so that a long
/// chain such as `1 + 1 + ...` would overflow. These methods first pick a function for the one variant.
#[doc(hidden)]
#[macro_export]
macro_rules! owned_enum_v3 {
    ($name:ident $(, $variant:ident)* $(; $unit:ident)*) => {
        impl ::core::fmt::Debug for $name {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                let write_name = |f: &mut ::core::fmt::Formatter<'_>| match self {
                    $(Self::$variant(_) => f.write_str(::core::stringify!($variant)),)*
                    $(Self::$unit => f.write_str(::core::stringify!($unit)),)*
                };
                let value = || match self {
                    $(Self::$variant(value) => ::core::option::Option::Some(value as _),)*
                    $(Self::$unit => ::core::option::Option::None,)*
                };
                $crate::v3::owned::print_value(write_name(f), value(), f)
            }
        }

        impl ::core::clone::Clone for $name {
            fn clone(&self) -> Self {
                let clone: fn(&Self) -> Self = match self {
                    $(Self::$variant(_) => |this| match this {
                        Self::$variant(value) => Self::$variant(::core::clone::Clone::clone(value)),
                        #[allow(unreachable_patterns, reason = "there may be no other variant")]
                        _ => ::core::unreachable!(),
                    },)*
                    $(Self::$unit => |_| Self::$unit,)*
                };
                clone(self)
            }
        }

        impl $crate::v3::owned::CloneBox for $name {
            fn clone_box(&self) -> $crate::v3::owned::Box<Self> {
                let clone: fn(&Self) -> $crate::v3::owned::Box<Self> = match self {
                    $(Self::$variant(_) => |this| match this {
                        // A `let` for the copy would take its room twice.
                        Self::$variant(value) => $crate::v3::owned::box_variant(
                            Self::$variant,
                            ::core::clone::Clone::clone(value),
                        ),
                        #[allow(unreachable_patterns, reason = "there may be no other variant")]
                        _ => ::core::unreachable!(),
                    },)*
                    $(Self::$unit => |_| $crate::v3::owned::Box::new(Self::$unit),)*
                };
                clone(self)
            }
        }

        impl ::core::cmp::PartialEq for $name {
            fn eq(&self, other: &Self) -> bool {
                let equals: fn(&Self, &Self) -> bool = match self {
                    $(Self::$variant(_) => |this, other| ::core::matches!(
                        (this, other), (Self::$variant(a), Self::$variant(b)) if a == b
                    ),)*
                    $(Self::$unit => |_, other| ::core::matches!(other, Self::$unit),)*
                };
                equals(self, other)
            }
        }
    };
}

/// Implements `Clone` for an owned struct. A field after `;` holds a boxed enum, and one after `?` may.
#[doc(hidden)]
#[macro_export]
macro_rules! clone_of_struct_v3 {
    ($name:ident $(, $field:ident)* $(; $boxed:ident)* $(? $optional:ident)*) => {
        impl ::core::clone::Clone for $name {
            fn clone(&self) -> Self {
                Self {
                    $($field: ::core::clone::Clone::clone(&self.$field),)*
                    $($boxed: $crate::v3::owned::CloneBox::clone_box(&*self.$boxed),)*
                    $($optional: self.$optional.as_deref().map($crate::v3::owned::CloneBox::clone_box),)*
                }
            }
        }
    };
}

/// Implements `TryFrom` from a view for an owned type. `$by_kind` is the parser's function that knows
/// the type of each kind.
#[doc(hidden)]
#[macro_export]
macro_rules! try_from_view_v3 {
    ($owned:ty, $view:ty, $by_kind:ident) => {
        impl ::core::convert::TryFrom<$view> for $owned {
            type Error = $crate::Error;

            #[inline]
            fn try_from(view: $view) -> ::core::result::Result<Self, $crate::Error> {
                $crate::v3::owned::convert(view, $by_kind)
            }
        }
    };
}

/// Defines the entry points that are the same in every parser, and that few programs call. `$root` is
/// the start rule's type, and its `Tree` must be in scope.
#[doc(hidden)]
#[macro_export]
macro_rules! more_entry_points_v3 {
    ($root:ty) => {
        /// The tokens that could come at the byte `offset`, or in place of the token that holds it,
        /// also after errors. They are spelled `'+'`, `NUMBER`, and `$` for the end.
        #[must_use]
        pub fn expected_at(text: &str, offset: usize) -> $crate::v3::Vec<&'static str> {
            $crate::v3::expected_at::<$root>(text, offset)
        }

        /// Parses as many leading tokens of `text` as the start rule can derive, and gives their tree and
        /// the offset at which the last one ends. It takes no time for the rest of the text.
        #[inline]
        pub fn parse_prefix(text: &str) -> Result<(Tree<'_>, usize), $crate::Error> {
            parse_prefix_with(text, &$crate::Options::new())
        }

        /// [`parse_prefix`] with other limits.
        #[inline]
        pub fn parse_prefix_with<'a>(
            text: &'a str,
            options: &$crate::Options,
        ) -> Result<(Tree<'a>, usize), $crate::Error> {
            $crate::v3::parse_prefix(text, options)
        }

        /// [`parse`] with other limits.
        pub fn parse_with<'a>(
            text: &'a str,
            options: &$crate::Options,
        ) -> Result<Tree<'a>, $crate::Error> {
            $crate::v3::parse(text, options)
        }

        /// [`validate`] with other limits.
        pub fn validate_with(text: &str, options: &$crate::Options) -> Result<(), $crate::Error> {
            $crate::v3::validate::<$root>(text, options)
        }

        /// [`parse_recovering`] with other limits.
        #[must_use]
        pub fn parse_recovering_with<'a>(
            text: &'a str,
            options: &$crate::Options,
        ) -> (Tree<'a>, $crate::v3::Vec<$crate::Error>) {
            $crate::v3::parse_recovering(text, options)
        }

        /// [`parse`] with your own `tokens` in place of the lexer's: kinds and byte ranges, in order.
        pub fn parse_tokens(
            text: &str,
            tokens: impl IntoIterator<Item = ($crate::Kind, ::core::ops::Range<usize>)>,
        ) -> Result<Tree<'_>, $crate::Error> {
            parse_tokens_with(text, tokens, &$crate::Options::new())
        }

        /// [`parse_recovering`] with your own `tokens`.
        #[must_use]
        pub fn parse_tokens_recovering(
            text: &str,
            tokens: impl IntoIterator<Item = ($crate::Kind, ::core::ops::Range<usize>)>,
        ) -> (Tree<'_>, $crate::v3::Vec<$crate::Error>) {
            parse_tokens_recovering_with(text, tokens, &$crate::Options::new())
        }

        /// [`parse_tokens`] with other limits.
        pub fn parse_tokens_with<'a>(
            text: &'a str,
            tokens: impl IntoIterator<Item = ($crate::Kind, ::core::ops::Range<usize>)>,
            options: &$crate::Options,
        ) -> Result<Tree<'a>, $crate::Error> {
            $crate::v3::parse_tokens(text, tokens, options)
        }

        /// [`parse_tokens_recovering`] with other limits.
        #[must_use]
        pub fn parse_tokens_recovering_with<'a>(
            text: &'a str,
            tokens: impl IntoIterator<Item = ($crate::Kind, ::core::ops::Range<usize>)>,
            options: &$crate::Options,
        ) -> (Tree<'a>, $crate::v3::Vec<$crate::Error>) {
            $crate::v3::parse_tokens_recovering(text, tokens, options)
        }
    };
}
