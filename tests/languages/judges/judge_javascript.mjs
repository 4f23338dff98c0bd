// @ts-check
// Reads texts, each with a NUL after it, and prints what acorn makes of each on a line. The argument
// is `script` or `module`.

import { readFileSync } from "node:fs";
import { parse } from "acorn";

/** @typedef {import("acorn").AnyNode} Node */

/**
 * The specification's early errors, which its grammar does not express, by acorn's messages.
 * @type {[cause: string, message: RegExp][]}
 */
const EARLY_ERRORS = [
  ["assignment target", /^Assigning to rvalue|^Optional chaining cannot appear in left-hand side/],
  ["regular expression", /^(Invalid|Duplicate) regular expression/],
  ["strict mode", /in strict mode|^The keyword '\w+' is reserved|^Illegal 'use strict'/],
  ["strict mode", /^Invalid number|^Cannot use keyword 'await' outside/],
  ["escape", /^Escape sequence in keyword|^Invalid Unicode escape|^Bad escape sequence in untagged/],
  ["duplicate or undeclared name", /already (been )?declared|^Argument name clash|^Duplicate|^Redefinition/],
  ["duplicate or undeclared name", /is not defined|must be declared|^let is disallowed/],
  ["reserved word", /^Unexpected keyword/],
  ["misplaced jump", /^Unsyntactic/],
  ["misplaced expression", /^'super' keyword outside|^super\(\) call outside|^'new.target' can only/],
  ["misplaced expression", /^Cannot use '(import.meta|arguments)'|expression cannot be a default value/],
  ["class member", /^Classes (can't|may not)|^Constructor can't/],
];

/**
 * What a node counts as: 0 is a call, 1 a function, 2 a regular expression, 3 a statement and 4 a class.
 * @param {Node} node
 * @param {Node | undefined} parent
 * @returns {number | undefined}
 */
function counter(node, parent) {
  const isFunction = (/** @type {Node} */ node) => node.type.includes("Function");
  if (node.type === "CallExpression" || node.type === "ImportExpression") return 0;
  if (isFunction(node)) return 1;
  if (node.type === "Literal" && node.regex) return 2;
  if (node.type === "ClassDeclaration" || node.type === "ClassExpression") return 4;
  if (node.type === "BlockStatement" && parent && isFunction(parent)) return undefined;
  if (parent?.type === "ForStatement" && node === parent.init) return undefined;
  if (parent && "left" in parent && node === parent.left) return undefined;
  return /Statement$|Declaration$/.test(node.type) ? 3 : undefined;
}

/**
 * @param {Node} root
 * @returns {number[]}
 */
function count(root) {
  const counts = [0, 0, 0, 0, 0];
  /** @type {[node: Node, parent: Node | undefined][]} */
  const pending = [[root, undefined]];
  for (let next; (next = pending.pop()); ) {
    const [node, parent] = next;
    const index = counter(node, parent);
    if (index !== undefined) counts[index] += 1;
    for (const child of Object.values(node).flat()) {
      if (typeof child?.type === "string") pending.push([child, node]);
    }
  }
  return counts;
}

/**
 * acorn's tree of a text, or its first error.
 * @param {string} text
 * @param {"script" | "module"} sourceType
 * @returns {Node | SyntaxError}
 */
function attempt(text, sourceType) {
  try {
    return parse(text, { ecmaVersion: 2023, sourceType });
  } catch (error) {
    if (error instanceof SyntaxError) return error;
    throw error;
  }
}

/**
 * Why the grammar may take a text that acorn refuses with `message`, or "" if no reason is known.
 * @param {string} text
 * @param {"script" | "module"} sourceType
 * @param {string} message
 * @returns {string}
 */
function reason(text, sourceType, message) {
  const early = EARLY_ERRORS.find(([, pattern]) => pattern.test(message));
  if (early) return `early error: ${early[0]}`;
  // acorn has only "Unexpected token" for the next two, so each is found by taking it out.
  const isValidWith = (/** @type {RegExp} */ pattern, /** @type {string} */ replacement) =>
    pattern.test(text) && !(attempt(text.replace(pattern, replacement), sourceType) instanceof Error);
  if (isValidWith(/\bconst\b/g, "let")) return "early error: const with no value";
  if (sourceType === "module" && isValidWith(/<!--|-->/g, "//")) return "HTML-like comment in a module";
  return "";
}

/**
 * @param {string} text
 * @param {"script" | "module"} sourceType
 * @returns {string}
 */
function judge(text, sourceType) {
  const result = attempt(text, sourceType);
  if (!(result instanceof SyntaxError)) return `valid ${count(result).join(" ")}`;
  const message = result.message.replace(/\s/g, " ");
  return `invalid ${message}\t${reason(text, sourceType, message)}`;
}

const sourceType = process.argv[2] === "module" ? "module" : "script";
const texts = readFileSync(0, "utf8").split("\0").slice(0, -1);
console.log(texts.map((text) => judge(text, sourceType)).join("\n"));
