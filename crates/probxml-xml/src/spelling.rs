//! Telling a slip of the keyboard from another word.

/// Whether at most two characters must be added, dropped or replaced to turn one into the other.
pub(crate) fn is_near(typed: &str, meant: &str) -> bool {
    fn within(edits: usize, left: &[u8], right: &[u8]) -> bool {
        let common = left.iter().zip(right).take_while(|(a, b)| a.eq_ignore_ascii_case(b)).count();
        let (left, right) = (&left[common..], &right[common..]);
        if left.is_empty() || right.is_empty() {
            return left.len() + right.len() <= edits;
        }
        let rests = [(&left[1..], right), (left, &right[1..]), (&left[1..], &right[1..])];
        edits > 0 && rests.iter().any(|(left, right)| within(edits - 1, left, right))
    }
    within(2, typed.as_bytes(), meant.as_bytes())
}
