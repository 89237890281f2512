use fastrand::Rng;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};
use probxml_model::{Float, Fraction, ParseFractionError, Probability};

fn fraction(text: &str) -> Fraction {
    text.parse().unwrap()
}

fn random(rng: &mut Rng) -> (Fraction, BigRational) {
    let mut number = || BigInt::from(rng.u128(..) >> rng.u32(..128));
    let ratio = BigRational::new(number(), number() + 1);
    (fraction(&ratio.to_string()), ratio)
}

#[test]
fn fractions_agree_with_an_independent_library() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..5000 {
        let ((a, x), (b, y)) = (random(&mut rng), random(&mut rng));
        assert_eq!((&a + &b).to_string(), (&x + &y).to_string());
        assert_eq!((&a * &b).to_string(), (&x * &y).to_string());
        assert_eq!(a.cmp(&b), x.cmp(&y));
        assert_eq!(
            a.checked_div(&b).map(|q| q.to_string()),
            (!y.is_zero()).then(|| (&x / &y).to_string())
        );
        let rest = (BigRational::one() - &x).max(BigRational::zero());
        assert_eq!(a.complement().to_string(), rest.to_string());
        assert_eq!(a.to_float().to_f64(), x.to_f64().unwrap(), "{a}");
        assert_eq!(a.pow(3).root(3), Some(a.clone()));
        assert_eq!(fraction(&a.to_decimal()), a);
    }
}

#[test]
fn long_decimals_are_reduced() {
    let mut rng = Rng::with_seed(3);
    let mut decimal = || {
        let mut smooth =
            || BigInt::from(2).pow(rng.u32(..600)) * BigInt::from(5).pow(rng.u32(..400));
        let (above, below) = (smooth(), smooth());
        let ratio = BigRational::new(above * BigInt::from(rng.u64(1..)).pow(9), below);
        (fraction(&ratio.to_string()), ratio)
    };
    for _ in 0..300 {
        let ((a, x), (b, y)) = (decimal(), decimal());
        assert_eq!((&a + &b).to_string(), (&x + &y).to_string());
        assert_eq!((&a + &a).to_string(), (&x + &x).to_string());
        assert_eq!((&a * &b).to_string(), (&x * &y).to_string());
    }
}

#[test]
fn every_spelling_of_a_probability_is_read() {
    for text in
        ["0.5", ".5", "5e-1", "5E-1", "0.05e+1", "1/2", " 2 / 4 ", "+0.50000000000000000000000"]
    {
        assert_eq!(fraction(text).to_decimal(), "0.5", "{text}");
    }
    assert!(fraction("1.").is_one() && fraction("-0.0").is_zero());
    assert_eq!(fraction("0.30000000000000004").to_float().to_f64(), 0.30000000000000004);
    assert_eq!(fraction("2").root(2), None);
    for text in
        ["", ".", "e5", "1e", "0,5", "NaN", "inf", "1/2/3", "0x1", "1_0", "--1", "1/+2", "1.2.3"]
    {
        assert_eq!(text.parse::<Fraction>(), Err(ParseFractionError::Syntax), "{text}");
    }
    assert_eq!("-0.3".parse::<Fraction>(), Err(ParseFractionError::Negative));
    assert_eq!("1/0".parse::<Fraction>(), Err(ParseFractionError::ZeroDenominator));
    assert_eq!("1e-99999999999".parse::<Fraction>(), Err(ParseFractionError::Exponent));
}

#[test]
fn floats_keep_their_precision_at_any_size() {
    let mut rng = Rng::with_seed(2);
    let close = |a: Float, b: &Fraction| ((a / b.to_float()).to_f64() - 1.0).abs() < 1e-14;
    for _ in 0..3000 {
        let exponent = rng.u32(..900);
        let mut number = || fraction(&format!("{}e-{}", rng.u32(1..), exponent + rng.u32(..30)));
        let (a, b) = (number(), number());
        let (x, y) = (a.to_float(), b.to_float());
        assert!(close(x + y, &(&a + &b)) && close(x * y, &(&a * &b)) && close(x + Float::ZERO, &a));
        assert!(close(x.pow(3).root(3), &a), "{x}");
        assert_eq!(x.cmp(&y), a.cmp(&b));
        assert_eq!(Float::from_parts(x.to_parts().0, x.to_parts().1), Some(x));
        assert!(close(x, &fraction(&x.to_string())), "{x}");
    }
}

#[test]
fn rounding_noise_is_removed_and_nothing_else() {
    let shown = |value: f64| Probability::from(Float::new(value).unwrap()).to_string();
    assert_eq!(shown(0.7 * 0.1), "0.07");
    assert_eq!(shown(1.0 + f64::EPSILON), "1");
    assert_eq!(shown(1.0 / 3.0), "0.3333333333333333");
    assert_eq!(shown(0.5 + 1e-14), "0.50000000000001");
    assert_eq!(shown(1e-300), "1e-300");
}

#[test]
fn a_precision_counts_significant_digits_and_never_shows_doubt_as_certainty() {
    let shown = |text| format!("{:.4}", fraction(text).to_float());
    let cases = ["1/3", "0.5", "0.000123456", "0.999999", "1", "0", "1.23456e-400", "1e-9"];
    assert_eq!(
        cases.map(shown),
        ["0.3333", "0.5", "0.0001235", "0.9999", "1", "0", "1.235e-400", "1e-9"]
    );
}
