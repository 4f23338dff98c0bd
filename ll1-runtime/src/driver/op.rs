//! The table driver's instructions. These numbers are part of the formats.
//!
//! An instruction's first word is `opcode | register << 8 | operand << 16`. Further words follow
//! where noted. Registers are the slots of the current rule's stack frame.

/// Takes the next token, which must be the operand.
pub const SHIFT: u8 = 0;
/// Takes the next token as the operand's kind.
pub const SHIFT_AS: u8 = 1;
/// Jumps by the next token. Words: the row, the default target, the target of the shortest way out.
pub const DECIDE: u8 = 2;
/// Calls a rule. The register is the size of the caller's frame, and the operand is 1 if the call
/// counts as depth. Word: the rule's address.
pub const CALL: u8 = 3;
/// Returns from a rule. The operand is that of its calls.
pub const RETURN: u8 = 4;
/// Jumps. Word: the target.
pub const JUMP: u8 = 5;
/// Notes where a node starts.
pub const OPEN: u8 = 6;
/// Ends the operand's node, which starts at the register.
pub const CLOSE: u8 = 7;
/// Jumps by the token that is the operand's distance after the next, or fails. Word: the row.
pub const PEEK: u8 = 8;
/// Notes the child just finished.
pub const LAST: u8 = 9;
/// Labels the child just finished.
pub const LABEL: u8 = 10;
/// Labels the child in the register.
pub const LABEL_AT: u8 = 11;
/// Gives the token in the register the operand's kind.
pub const RENAME: u8 = 12;
/// Copies the operand's register into the register.
pub const MOVE: u8 = 13;
/// Starts a stretch in which nodes can be deferred.
pub const BEGIN: u8 = 14;
/// Defers the operand's node. Word: `start register | level << 8 | last child's label << 16`.
pub const DEFER: u8 = 15;
/// Closes deferred nodes before a left-associative operator. The operand is
/// `register for its start | level << 8`.
pub const LEFT: u8 = 16;
/// As [`LEFT`], for a right-associative operator.
pub const RIGHT: u8 = 17;
/// As [`LEFT`], for a non-associative operator.
pub const NONE: u8 = 18;
/// Closes all that was deferred since [`BEGIN`].
pub const FINISH: u8 = 19;
/// Succeeds if the input is at its end.
pub const ACCEPT: u8 = 20;
/// Fails. Address 0 holds it.
pub const FAIL: u8 = 21;

// Format 2 adds these.

/// Makes the last two tokens, which are pieces of a split literal, one token of the first's kind.
pub const JOIN: u8 = 22;
/// Takes the first arm with which the input is valid. The operand is 1 if that is always the first.
/// Words: the address of its scan, how many arms there are, and the target of each. In a program that
/// has it, a [`PEEK`] at distance 1 is followed by such a list too, of all that its peeks lead to.
pub const CHOOSE: u8 = 23;
/// In a scan: moves past a token, and jumps by it. Words: the row, the default target. A scan that
/// gets to any other instruction than these four leaves the choice open.
pub const SCAN: u8 = 24;
/// In a scan: moves past the end of the open bracket. Words: `opener | closer << 16`, the target.
pub const SKIP: u8 = 25;
/// Ends a scan with the arm that is in all bits above the opcode.
pub const PICK: u8 = 26;
/// As [`SCAN`], by a map that has a byte for each token up to the operand, which stands for all later
/// ones too. Words: the address of the map, whose first byte is its first word's lowest, then the target for
/// each value.
pub const SCAN_BY_MAP: u8 = 27;
