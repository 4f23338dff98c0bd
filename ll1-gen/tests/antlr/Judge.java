// Says what ANTLR 4 makes of grammars and inputs. It uses ANTLR's interpreters, so that nothing has
// to be compiled.
//
// Each argument is a folder with `inputs`, which has a text and a NUL for each input, and with
// `G.g4`, or with `L.g4` and `G.g4`. For each input, this prints a line: the tree, or `rejected`, or
// `undefined` if ANTLR refuses the grammar, never stops, or throws, as when it pops the last mode.

import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.EmptyStackException;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.antlr.v4.runtime.*;
import org.antlr.v4.runtime.atn.*;
import org.antlr.v4.runtime.misc.ParseCancellationException;
import org.antlr.v4.runtime.tree.ParseTree;
import org.antlr.v4.tool.ANTLRMessage;
import org.antlr.v4.tool.ANTLRToolListener;
import org.antlr.v4.tool.Grammar;
import org.antlr.v4.tool.LexerGrammar;

class Judge {
    /** The predicates that the random grammars have. */
    static final Pattern TEST = Pattern.compile(
        "\\{(?:_input\\.LA\\((-?\\d)\\) ([!=])= '?(\\w+)'?"
            + "|getCharPositionInLine\\(\\) == (\\d)"
            + "|_input\\.LT\\((\\d)\\)\\.getText\\(\\)\\.equals\\(\"(\\w+)\"\\))\\}\\?");

    static class Undefined extends RuntimeException {}

    static class Refusals implements ANTLRToolListener {
        public void info(String text) {}

        public void warning(ANTLRMessage message) {}

        public void error(ANTLRMessage message) {
            throw new Undefined();
        }
    }

    static Matcher predicate(Grammar grammar, int index) {
        Matcher test = TEST.matcher(grammar.getIndexToPredicateMap().get(index).getText());
        if (!test.matches()) throw new AssertionError("unknown predicate");
        return test;
    }

    static class Scanner extends LexerInterpreter {
        final Grammar grammar;

        Scanner(Grammar grammar, LexerInterpreter model, String text) {
            super("", model.getVocabulary(), Arrays.asList(model.getRuleNames()), List.of(),
                Arrays.asList(model.getModeNames()), model.getATN(), CharStreams.fromString(text));
            this.grammar = grammar;
            setInterpreter(new LexerATNSimulator(this, getATN(), _decisionToDFA, _sharedContextCache) {
                int matches = 0;

                @Override
                public int match(CharStream input, int mode) {
                    if (++matches > 1000) throw new Undefined();
                    return super.match(input, mode);
                }
            });
        }

        @Override
        public void notifyListeners(LexerNoViableAltException error) {
            throw new ParseCancellationException();
        }

        @Override
        public boolean sempred(RuleContext context, int rule, int index) {
            Matcher test = predicate(grammar, index);
            if (test.group(4) != null) return getCharPositionInLine() == Integer.parseInt(test.group(4));
            int found = _input.LA(Integer.parseInt(test.group(1)));
            return (found == test.group(3).charAt(0)) == test.group(2).equals("=");
        }
    }

    static class Reader extends ParserInterpreter {
        final Grammar grammar;

        Reader(Grammar grammar, ATN atn, TokenStream tokens) {
            super("", grammar.getVocabulary(), Arrays.asList(grammar.getRuleNames()), atn, tokens);
            this.grammar = grammar;
            removeErrorListeners();
            setErrorHandler(new BailErrorStrategy());
        }

        @Override
        public boolean sempred(RuleContext context, int rule, int index) {
            Matcher test = predicate(grammar, index);
            if (test.group(5) != null) {
                Token token = _input.LT(Integer.parseInt(test.group(5)));
                return token.getType() != Token.EOF && token.getText().equals(test.group(6));
            }
            int found = _input.LA(Integer.parseInt(test.group(1)));
            return (found == grammar.getTokenType(test.group(3))) == test.group(2).equals("=");
        }
    }

    /** A tree on one line, after a space. */
    static String printed(ParseTree tree, Grammar grammar) {
        if (tree.getPayload() instanceof Token token) {
            if (token.getType() == Token.EOF) return "";
            boolean isEmpty = token.getStopIndex() < token.getStartIndex();
            return " \"" + (isEmpty ? "" : token.getText().replace("\n", "\\n")) + "\"";
        }
        StringBuilder text = new StringBuilder(" (" + grammar.getRule(((RuleContext) tree).getRuleIndex()).name);
        for (int child = 0; child < tree.getChildCount(); child++) {
            text.append(printed(tree.getChild(child), grammar));
        }
        return text + ")";
    }

    static void judge(Path folder, PrintStream out) throws Exception {
        String[] inputs = Files.readString(folder.resolve("inputs")).split("\0", -1);
        String source = Files.readString(folder.resolve("G.g4"));
        Grammar grammar, lexer;
        try {
            if (Files.exists(folder.resolve("L.g4"))) {
                lexer = new LexerGrammar(Files.readString(folder.resolve("L.g4")), new Refusals());
                grammar = new Grammar("G.g4", source.replace("tokenVocab = L;", ""), lexer, new Refusals());
            } else {
                grammar = new Grammar(source, new Refusals());
                lexer = grammar.getImplicitLexer();
            }
        } catch (Undefined refusal) {
            out.print("undefined\n".repeat(inputs.length - 1));
            return;
        }
        LexerInterpreter model = lexer.createLexerInterpreter(null);
        ATN atn = grammar.createParserInterpreter(null).getATN();
        for (String input : Arrays.copyOf(inputs, inputs.length - 1)) {
            try {
                CommonTokenStream tokens = new CommonTokenStream(new Scanner(lexer, model, input));
                tokens.fill();
                out.println(printed(new Reader(grammar, atn, tokens).parse(0), grammar).trim());
            } catch (ParseCancellationException error) {
                out.println("rejected");
            } catch (Undefined | EmptyStackException | IllegalStateException | StackOverflowError error) {
                out.println("undefined");
            }
        }
    }

    public static void main(String[] folders) throws Exception {
        PrintStream out = new PrintStream(System.out, false, StandardCharsets.UTF_8);
        for (String folder : folders) judge(Path.of(folder), out);
        out.flush();
    }
}
