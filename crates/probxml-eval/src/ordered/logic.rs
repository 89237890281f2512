//! `and`, `or` and `not()` over atoms of any kind.

/// A Boolean combination.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Logic<T> {
    Atom(T),
    All(Vec<Logic<T>>),
    Any(Vec<Logic<T>>),
    Not(Box<Logic<T>>),
}

impl<T> Logic<T> {
    pub(super) fn atoms(&self) -> Vec<&T> {
        match self {
            Logic::Atom(atom) => vec![atom],
            Logic::All(parts) | Logic::Any(parts) => parts.iter().flat_map(Self::atoms).collect(),
            Logic::Not(inner) => inner.atoms(),
        }
    }

    pub(super) fn map<U, E>(
        &self,
        each: &mut impl FnMut(&T) -> Result<U, E>,
    ) -> Result<Logic<U>, E> {
        let mut all =
            |parts: &[Self]| parts.iter().map(|part| part.map(each)).collect::<Result<_, E>>();
        Ok(match self {
            Logic::All(parts) => Logic::All(all(parts)?),
            Logic::Any(parts) => Logic::Any(all(parts)?),
            Logic::Atom(atom) => Logic::Atom(each(atom)?),
            Logic::Not(inner) => Logic::Not(Box::new(inner.map(each)?)),
        })
    }

    pub(super) fn holds(&self, atom_holds: &impl Fn(&T) -> bool) -> bool {
        match self {
            Logic::Atom(atom) => atom_holds(atom),
            Logic::All(parts) => parts.iter().all(|part| part.holds(atom_holds)),
            Logic::Any(parts) => parts.iter().any(|part| part.holds(atom_holds)),
            Logic::Not(inner) => !inner.holds(atom_holds),
        }
    }
}
