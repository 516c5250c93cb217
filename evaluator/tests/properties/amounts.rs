use plangate_evaluator::{Amount, AmountError};
use proptest::prelude::*;

/// Of every magnitude.
fn millionths() -> impl Strategy<Value = i128> {
    (-Amount::MAX.millionths()..=Amount::MAX.millionths(), 0..22_u32).prop_map(|(it, cut)| it / 10_i128.pow(cut))
}

proptest! {
    #![proptest_config(crate::seeded(5000))]

    #[test]
    fn every_spelling_reads_the_same(millionths in millionths(), places in 0..=6_u8) {
        let amount = Amount::from_millionths(millionths);
        for text in [amount.to_string(), amount.fixed(places), format!("{millionths}e-6"), format!("{millionths}000.0E-9")] {
            prop_assert_eq!(text.parse(), Ok(amount), "{}", text);
        }
        prop_assert_eq!(serde_json::from_str::<Amount>(&serde_json::to_string(&amount)?)?, amount);
    }

    #[test]
    fn a_seventh_place_is_refused(millionths in millionths(), digit in 1..=9) {
        let text = format!("{}{digit}", Amount::from_millionths(millionths).fixed(6));
        prop_assert_eq!(text.parse::<Amount>(), Err(AmountError::TooPrecise));
    }

    #[test]
    fn javascript_gets_the_nearest_number(millionths in millionths()) {
        let amount = Amount::from_millionths(millionths);
        prop_assert_eq!(amount.to_f64(), amount.to_string().parse::<f64>()?);
    }

    /// Up to 15 digits, which is what a JavaScript number keeps.
    #[test]
    fn a_number_from_javascript_is_the_decimal_that_was_typed(digits in 0..1_000_000_000_000_000_i128, zeros in 0..=6_u32) {
        let amount = Amount::from_millionths(digits * 10_i128.pow(zeros));
        prop_assert_eq!(Amount::covering(amount.to_f64()), amount);
    }

    #[test]
    fn a_finer_need_is_rounded_up(millionths in 0..1_000_000_000_000_i128, tenths in 1..=9_i128) {
        let need = (millionths * 10 + tenths) as f64 / 1e7;
        prop_assert_eq!(Amount::covering(need), Amount::from_millionths(millionths + 1));
    }

    #[test]
    fn what_is_read_is_what_a_float_parser_reads(bytes in prop::collection::vec(prop::sample::select(&b"0011599.eE+- "[..]), 0..9)) {
        let text = String::from_utf8(bytes)?;
        if let Ok(amount) = text.parse::<Amount>() {
            prop_assert_eq!(Ok(amount.to_f64()), text.parse::<f64>());
        }
    }
}

#[test]
fn the_bounds_are_exact() {
    assert_eq!("9007199254740991.999999".parse(), Ok(Amount::MAX));
    for text in ["9007199254740992", "-9007199254740992", "1e99999999999999999999"] {
        assert_eq!(text.parse::<Amount>(), Err(AmountError::TooLarge));
    }
    assert_eq!(Amount::covering(0.1 + 0.2).to_string(), "0.3");
    assert!(Amount::covering(f64::INFINITY) > Amount::MAX);
}
