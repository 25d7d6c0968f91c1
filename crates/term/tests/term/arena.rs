use backsolve_term::{Array, Bits, Evaluator, Importer, Model, Op, Sort, Terms, Value};

#[test]
fn a_mismatch_names_both_widths() {
    let mut terms = Terms::default();
    let operands = [8, 16].map(|width| terms.variable("x", Sort::BitVec(width)));
    assert_eq!(
        terms.apply(Op::BvAdd, &operands).unwrap_err().to_string(),
        "argument 2 of `bvadd`: expected (_ BitVec 8), found (_ BitVec 16)"
    );
    assert!(terms.apply(Op::Extract { high: 8, low: 0 }, &operands[..1]).is_err());
    assert!(terms.apply(Op::Repeat(0), &operands[..1]).is_err());
    assert!(terms.apply(Op::ZeroExtend(u32::MAX), &operands[..1]).is_err());
}

#[test]
fn deep_terms_are_copied_compacted_and_evaluated() {
    let mut terms = Terms::default();
    let one = terms.constant(Bits::one(32));
    let sum = (1..200_000).fold(one, |sum, _| terms.make(Op::BvAdd, &[sum, one]));

    let mut other = Terms::default();
    other.variable("garbage", Sort::Bool);
    let copy = Importer::default().import(&terms, &mut other, sum);
    let copy = other.compact(&[copy])[copy];
    assert_eq!(other.count(), terms.count());
    let expected = Value::from(Bits::new(32, 200_000u32));
    assert_eq!(Evaluator::new(&other, &Model::default()).value(copy), &expected);
}

#[test]
fn arrays_are_equal_when_they_agree_everywhere() {
    let bit = |value: bool| Value::from(Bits::new(1, value));
    let ones = Array::constant(Sort::BitVec(1), bit(true));
    let mut filled = Array::constant(Sort::BitVec(1), bit(false));
    filled.store(bit(false), bit(true));
    assert_ne!(filled, ones);
    filled.store(bit(true), bit(true));
    assert_eq!(filled, ones);
}
