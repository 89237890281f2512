//! Weighted DIMACS, as the Model Counting Competition reads it.

use std::io::{self, BufWriter, Write};

use probxml_model::Fraction;

use crate::{Circuit, Formula, Gate};

impl Circuit {
    /// Writes a formula in conjunctive normal form, whose weighted model count is its probability.
    ///
    /// Each gate becomes a variable that its inputs determine, with weight 1 for both values.
    /// Weights are decimals, rounded to a float where they have no end; with `fractions`, those are
    /// written as `n/d`. `describe` may give a comment for a variable's number in this circuit.
    pub fn write_dimacs(
        &self,
        formula: Formula,
        fractions: bool,
        describe: impl Fn(usize) -> Option<String>,
        out: impl Write,
    ) -> io::Result<()> {
        let (cone, mut out) = (self.cone(&[formula]), BufWriter::new(out));
        let (circuit, root) = (&cone.circuit, cone.roots[0]);
        // The gate of the constants is written only if it is all there is.
        let first = usize::from(root.index() > 0);
        let literal =
            |f: Formula| (f.index() + 1 - first) as i64 * if f.is_negated() { -1 } else { 1 };
        let gates = || {
            circuit.gates().enumerate().skip(first).map(|(i, g)| (literal(Formula::of_gate(i)), g))
        };
        let clauses =
            gates().map(|(_, gate)| if let Gate::And(all) = gate { all.len() + 1 } else { 0 });
        writeln!(out, "c t wmc\np cnf {} {}", gates().count(), clauses.sum::<usize>() + 1)?;
        let weight = |probability: &Fraction| match probability.to_decimal() {
            text if fractions || !text.contains('/') => text,
            _ => probability.to_float().to_string(),
        };
        for (own, gate) in gates() {
            probxml_model::interrupt::checkpoint();
            let (mut yes, mut no) = ("1".to_owned(), "1".to_owned());
            if let Gate::Variable(number) = gate {
                if let Some(text) = describe(cone.originals[number]) {
                    writeln!(out, "c variable {own}: {}", text.replace(char::is_control, " "))?;
                }
                let probability = &circuit.variables()[number];
                (yes, no) = (weight(probability), weight(&probability.complement()));
            }
            writeln!(out, "c p weight {own} {yes} 0\nc p weight {} {no} 0", -own)?;
        }
        for (own, gate) in gates() {
            probxml_model::interrupt::checkpoint();
            let Gate::And(inputs) = gate else { continue };
            inputs.iter().try_for_each(|&input| writeln!(out, "{} {} 0", -own, literal(input)))?;
            inputs.iter().try_for_each(|&input| write!(out, "{} ", literal(!input)))?;
            writeln!(out, "{own} 0")?;
        }
        writeln!(out, "{} 0", literal(root))?;
        out.flush()
    }
}
