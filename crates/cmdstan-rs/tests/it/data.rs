//! Writing Stan JSON.

use cmdstan_rs::Data;

use crate::support::fails_with;

#[test]
fn each_shape_is_written_as_stan_expects() {
    let mut data = Data::new();
    data.insert("n", 10).insert("x", 10.0).insert("none", Vec::<f64>::new());
    data.insert("m", vec![vec![1, 2, 3], vec![4, 5, 6]]);
    data.insert("odd", [f64::NAN, f64::INFINITY, f64::NEG_INFINITY]);
    let expected = r#"{
  "m": [[1, 2, 3], [4, 5, 6]],
  "n": 10,
  "none": [],
  "odd": ["NaN", "Inf", "-Inf"],
  "x": 10.0
}
"#;
    assert_eq!(data.to_json().unwrap(), expected);
    assert_eq!(Data::new().to_json().unwrap(), "{\n}\n");
}

#[test]
fn reals_of_every_size_read_back_exactly_in_another_parser() {
    let spread = (0..5000_u64).map(|n| f64::from_bits(n.wrapping_mul(0x9E37_79B9_7F4A_7C15)));
    let values: Vec<_> = spread.chain([f64::MAX, 5e-324]).filter(|x| x.is_finite()).collect();
    let json = Data::new().insert("x", values.as_slice()).to_json().unwrap();
    let parsed: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert_eq!(serde_json::from_value::<Vec<f64>>(parsed["x"].clone()).unwrap(), values);
}

#[test]
fn ragged_arrays_are_refused_at_any_depth() {
    let shallow = Data::new().insert("y", vec![vec![1, 2], vec![3]]).to_json();
    fails_with(shallow, &["\"y\" is ragged", "element 2"]);
    let deep = Data::new().insert("z", vec![vec![vec![1]], vec![vec![2, 3]]]).to_json();
    fails_with(deep, &["\"z\" is ragged", "[1, 2]", "[1, 1]"]);
}

#[test]
fn a_name_that_stan_cannot_declare_is_refused() {
    for name in ["", "2x", "a b", "a\": 1, \"b", "année"] {
        fails_with(Data::new().insert(name, 1).to_json(), &["needs a name"]);
    }
}
