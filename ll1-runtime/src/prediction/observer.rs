//! The hooks through which tools watch prediction, or steer it. A parser uses `()`, whose hooks do
//! nothing and compile to nothing.

/// Is told what a [`Predictor`](super::Predictor) does.
pub trait Observer {
    /// Whether to go straight to the third stage, so that every derivation is seen.
    const FOLLOWS_EVERY_ARM: bool = false;

    /// The choice at `address` was worked out, not replayed. For that, lookahead DFAs read
    /// `dfa_tokens` tokens, and the later stages read `followed_tokens`.
    fn predicted(&mut self, _address: u32, _dfa_tokens: usize, _followed_tokens: usize) {}

    /// The third stage reads its token number `index`, which starts at the byte `offset`. The end of input
    /// has no offset.
    fn reads(&mut self, _index: usize, _offset: Option<usize>) {}

    /// The preferred derivation is being followed, and is before the token number
    /// `index`. There are `ways` to go on, each of which fits the input: arms of the `choice` at
    /// some address, or else interpretations of the token. Gives the index of the way to take.
    fn pick_way(
        &mut self,
        _choice: Option<u32>,
        _index: usize,
        _ways: impl FnOnce() -> usize,
    ) -> usize {
        0
    }
}

impl Observer for () {}
