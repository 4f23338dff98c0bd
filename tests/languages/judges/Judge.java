import com.sun.source.tree.*;
import com.sun.source.util.JavacTask;
import com.sun.source.util.TreeScanner;
import java.io.IOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import javax.tools.Diagnostic;
import javax.tools.DiagnosticCollector;
import javax.tools.JavaCompiler;
import javax.tools.JavaFileManager;
import javax.tools.JavaFileObject;
import javax.tools.SimpleJavaFileObject;
import javax.tools.ToolProvider;

/**
 * Reads texts, each with a NUL after it, and prints what javac's parser makes of each on a line.
 * Where that is known to differ from the specification's grammar, a tab and the reason follow.
 */
public class Judge {
    private static final List<Tree.Kind> COUNTED = List.of(
            Tree.Kind.METHOD_INVOCATION, Tree.Kind.LAMBDA_EXPRESSION, Tree.Kind.TYPE_CAST,
            Tree.Kind.MEMBER_REFERENCE, Tree.Kind.IF, Tree.Kind.CONDITIONAL_EXPRESSION);
    /** The parser's errors that no grammar can give. */
    private static final Set<String> NOT_GRAMMAR = Set.of(
            "compiler.err.invalid.meth.decl.ret.type.req", "compiler.err.repeated.modifier");
    private static final Set<Tree.Kind> VARIABLES = Set.of(
            Tree.Kind.IDENTIFIER, Tree.Kind.MEMBER_SELECT, Tree.Kind.ARRAY_ACCESS);
    private static final JavaCompiler JAVAC = ToolProvider.getSystemJavaCompiler();
    private static final JavaFileManager FILES = JAVAC.getStandardFileManager(null, null, null);

    public static void main(String[] arguments) throws IOException {
        String[] texts = new String(System.in.readAllBytes(), StandardCharsets.UTF_8).split("\0", -1);
        for (int index = 0; index < texts.length - 1; index++) {
            System.out.println(judge(texts[index]));
        }
    }

    private static String judge(String text) throws IOException {
        JavaFileObject file = new SimpleJavaFileObject(URI.create("text:/Text.java"), JavaFileObject.Kind.SOURCE) {
            @Override
            public CharSequence getCharContent(boolean ignoreErrors) {
                return text;
            }
        };
        DiagnosticCollector<JavaFileObject> said = new DiagnosticCollector<>();
        JavacTask task = (JavacTask) JAVAC.getTask(null, FILES, said, List.of("-proc:none"), null, List.of(file));
        CompilationUnitTree unit = task.parse().iterator().next();
        for (Diagnostic<?> diagnostic : said.getDiagnostics()) {
            if (diagnostic.getKind() == Diagnostic.Kind.ERROR) {
                String code = diagnostic.getCode();
                return "invalid " + code + (NOT_GRAMMAR.contains(code) ? "\t" + code : "");
            }
        }
        int[] counts = new int[COUNTED.size()];
        List<String> lapses = new ArrayList<>();
        new TreeScanner<Void, Tree>() {
            @Override
            public Void scan(Tree tree, Tree parent) {
                lapses.add(tree == null ? "" : lapse(tree, parent));
                if (tree != null && COUNTED.contains(tree.getKind())) {
                    counts[COUNTED.indexOf(tree.getKind())]++;
                }
                return super.scan(tree, tree);
            }
        }.scan(unit, null);
        StringBuilder line = new StringBuilder("valid");
        for (int count : counts) {
            line.append(' ').append(count);
        }
        return line + lapses.stream().filter(own -> !own.isEmpty()).findFirst().map("\t"::concat).orElse("");
    }

    /** What the grammar forbids in a node and javac refuses only after parsing, or else nothing. */
    private static String lapse(Tree tree, Tree parent) {
        if (tree instanceof AssignmentTree own && !isVariable(own.getVariable())
                || tree instanceof CompoundAssignmentTree other && !isVariable(other.getVariable())) {
            return "assignment to what is no variable";
        } else if (tree instanceof MethodTree own && own.getReturnType() == null && own.getBody() == null) {
            return "constructor with no body";
        } else if (tree instanceof ModifiersTree own
                && own.getFlags().stream().anyMatch(flag -> forbidden(parent).contains(flag.toString()))) {
            return "modifier of another kind of declaration";
        } else if (tree instanceof PrimitiveTypeTree own && !isInPlace(own, parent)) {
            return "primitive type or void in place of a class";
        }
        return "";
    }

    private static boolean isVariable(Tree tree) {
        return VARIABLES.contains(tree.getKind()) && !Set.of("this", "super").contains(tree.toString());
    }

    private static List<String> forbidden(Tree declaration) {
        String words = "transient volatile synchronized native default";
        if (declaration instanceof VariableTree) {
            words = "abstract synchronized native default strictfp sealed non-sealed";
        } else if (declaration instanceof MethodTree own) {
            words = own.getReturnType() == null
                    ? words + " static final abstract strictfp sealed non-sealed"
                    : "transient volatile sealed non-sealed";
        }
        return List.of(words.split(" "));
    }

    private static boolean isInPlace(PrimitiveTypeTree type, Tree parent) {
        boolean takesVoid = parent instanceof MethodTree || parent instanceof MemberSelectTree;
        boolean needsClass = parent instanceof ClassTree || parent instanceof ParameterizedTypeTree
                || parent instanceof WildcardTree || parent instanceof TypeParameterTree
                || parent instanceof InstanceOfTree;
        return !needsClass && (takesVoid || !type.toString().equals("void"));
    }
}
