//! The table driver's instructions. Committed parsers hold these numbers, so none may change.
//!
//! An instruction's first word is `opcode | register << 8 | operand << 16`. Further words follow
//! where noted. Registers are the slots of the current rule's stack frame, and a target is an
//! address in the code.

/// Takes the next token, and fails unless its kind is the operand.
pub const SHIFT: u8 = 0;
/// Takes the next token, whatever it is, and gives it the operand's kind. This is how a soft
/// keyword becomes a name.
pub const SHIFT_AS: u8 = 1;
/// Jumps by the next token. Words: the row of the predictive table; the target for a token that the
/// row lacks; and the target on the shortest completion of the rule, which recovery follows.
pub const DECIDE: u8 = 2;
/// Calls a rule. The register is the size of the caller's frame. The operand is 1 if the call
/// counts towards the limit on depth. Word: the rule's address.
pub const CALL: u8 = 3;
/// Returns from a rule. Its operand is not used.
pub const RETURN: u8 = 4;
/// Jumps. Word: the target.
pub const JUMP: u8 = 5;
/// Starts a node: notes the current place in the tree in the register.
pub const OPEN: u8 = 6;
/// Ends a node of the operand's kind, which starts at the place in the register.
pub const CLOSE: u8 = 7;
/// Jumps by a later token, or fails if the row lacks it. The operand is its distance from the next
/// token. Word: the row.
pub const PEEK: u8 = 8;
/// Notes the place of the child that was just finished in the register.
pub const LAST: u8 = 9;
/// Gives the child that was just finished the operand as its label.
pub const LABEL: u8 = 10;
/// Gives the child at the place in the register the operand as its label.
pub const LABEL_AT: u8 = 11;
/// Gives the token at the place in the register the operand's kind.
pub const RENAME: u8 = 12;
/// Copies the register that the operand names into the register.
pub const MOVE: u8 = 13;
/// Starts an expression whose nodes can be [deferred](DEFER). The register keeps track of them.
pub const BEGIN: u8 = 14;
/// Leaves a node of the operand's kind open until its last child is complete, as `-` must in
/// `- - a`. Word: `register with its start | precedence level << 8 | last child's label << 16`.
pub const DEFER: u8 = 15;
/// Before a left-associative operator: closes the deferred nodes that bind at least as tightly. The
/// operand is `register that gets the start of the left operand | precedence level << 8`.
pub const LEFT: u8 = 16;
/// As [`LEFT`], for a right-associative operator: nodes of the same level stay open.
pub const RIGHT: u8 = 17;
/// As [`RIGHT`], for a non-associative operator: fails if a node of the same level is open.
pub const NONE: u8 = 18;
/// Closes all nodes that were deferred since [`BEGIN`].
pub const FINISH: u8 = 19;
/// Succeeds if the input is at its end, and fails otherwise.
pub const ACCEPT: u8 = 20;
/// Fails. Address 0 always holds it.
pub const FAIL: u8 = 21;

// Format 2 adds these.

/// Joins the last two tokens, which are pieces of a split literal, into one of the first's kind.
pub const JOIN: u8 = 22;
/// Takes the first arm with which the whole input is valid. The operand is 1 if that is always the
/// first arm. Words: the start of its lookahead DFA, the number of arms, and each arm's target.
///
/// In a program that has this instruction, a [`PEEK`] at distance 1 is also followed by a number of
/// arms and their targets: all that it and the peeks after it can lead to.
pub const CHOOSE: u8 = 23;
/// A state of a lookahead DFA: reads a token and jumps by it. Words: the row, and the target for a
/// token that the row lacks. If the DFA jumps to an instruction that is no state, it gives up.
pub const SCAN: u8 = 24;
/// A state of a lookahead DFA: reads up to the closer of the bracket that is open. Words:
/// `opener | closer << 16`, and the target.
pub const SKIP: u8 = 25;
/// A final state of a lookahead DFA. All bits above the opcode are the index of the arm to take.
pub const PICK: u8 = 26;
/// As [`SCAN`], with a map of one byte for each token in place of a row. Tokens above the operand
/// count as the operand. Words: the address of the map, whose bytes are packed into words lowest
/// first, and then a target for each value that a byte can have.
pub const SCAN_BY_MAP: u8 = 27;

// Format 3 adds this.

/// As [`CLOSE`], unless the node's only child has the same supertype. That child then takes its place.
pub const CLOSE_OR_PASS: u8 = 28;

/// The first word of an instruction.
#[derive(Clone, Copy)]
pub(crate) struct Word(pub(crate) u32);

impl Word {
    #[inline]
    pub(crate) fn opcode(self) -> u8 {
        self.0 as u8
    }

    #[inline]
    pub(crate) fn register(self) -> usize {
        usize::from((self.0 >> 8) as u8)
    }

    #[inline]
    pub(crate) fn operand(self) -> u16 {
        (self.0 >> 16) as u16
    }
}
