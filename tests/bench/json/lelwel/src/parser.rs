//! What lelwel's generated parser needs from its user.

use logos::Logos;

use crate::lexer::Token;

pub type Diagnostic = (Span, String);

include!(concat!(env!("OUT_DIR"), "/generated.rs"));

impl<'a> ParserCallbacks<'a> for Parser<'a> {
    type Diagnostic = Diagnostic;
    type Context = ();

    fn create_tokens(
        _: &mut (),
        text: &'a str,
        _: &mut Vec<Diagnostic>,
    ) -> (Vec<Token>, Vec<Span>) {
        Token::lexer(text)
            .spanned()
            .map(|(token, span)| (token.unwrap_or(Token::Error), span))
            .unzip()
    }

    fn create_diagnostic(&self, span: Span, message: String) -> Diagnostic {
        (span, message)
    }
}
