//! What the measure needs to know of each language.

use crate::mistakes::Language;

macro_rules! parse {
    ($parser:ident) => {
        |text, use_root| {
            let (tree, errors) = ll1_languages::$parser::parse_recovering(text);
            use_root(tree.root());
            errors
        }
    };
}

pub const JAVA: Language = Language {
    parse: parse!(java),
    is_function: |node| matches!(node.name(), "MethodDeclaration" | "ConstructorDeclaration"),
    scopes: &["ClassBody", "InterfaceBody", "EnumBody", "RecordBody"],
    is_statement: |node| node.name() == "BlockStatement",
    closer: "}",
};

pub const PYTHON: Language = Language {
    parse: parse!(python),
    is_function: |node| node.name() == "function_def",
    scopes: &["class_def"],
    is_statement: |node| node.name() == "statement",
    closer: ")",
};

pub const GO: Language = Language {
    parse: parse!(go),
    is_function: |node| matches!(node.name(), "FunctionDecl" | "MethodDecl"),
    scopes: &["FunctionLit"],
    is_statement: |node| node.name() == "Statement",
    closer: "}",
};

pub const JAVASCRIPT: Language = Language {
    parse: parse!(javascript),
    is_function: |node| {
        matches!(
            node.name(),
            "FunctionDeclaration" | "AsyncFunctionDeclaration" | "MethodDefinition"
        )
    },
    scopes: &["ClassTail", "FunctionExpression", "ArrowFunction"],
    is_statement: |node| node.name().ends_with("Statement") || node.name() == "LexicalDeclaration",
    closer: "}",
};

pub const LUA: Language = Language {
    parse: parse!(lua),
    is_function: |node| matches!(node.alternative(), Some("Function" | "LocalFunction")),
    scopes: &[],
    is_statement: |node| node.name() == "stat",
    closer: "end",
};
