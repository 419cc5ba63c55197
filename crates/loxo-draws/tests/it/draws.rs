//! Joining chains.

use loxo_draws::Draws;

fn chain(columns: &[(&str, &[f64])]) -> Vec<(String, Vec<f64>)> {
    columns.iter().map(|(name, values)| (name.to_string(), values.to_vec())).collect()
}

#[test]
fn chains_are_joined_in_order() {
    let first = chain(&[("m.2.3", &[1.0, 2.0, 3.0]), ("lp__", &[0.0; 3]), ("a.1", &[0.0; 3])]);
    let second = chain(&[("m.2.3", &[4.0, 5.0, 6.0]), ("lp__", &[0.0; 3]), ("a.1", &[0.0; 3])]);
    let mut draws = Draws::from_chains(vec![first, second]).unwrap();
    assert_eq!((draws.n_chains(), draws.n_draws(), draws.total()), (2, 3, 6));

    draws.retain(|name| !name.ends_with("__"));
    assert_eq!(draws.names(), ["m.2.3", "a.1"]);
    assert_eq!(draws.get("m.2.3").unwrap(), [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    assert_eq!(draws.get("lp__"), None);
}

#[test]
fn chains_that_disagree_are_refused() {
    let good = || chain(&[("a", &[1.0, 2.0]), ("b", &[3.0, 4.0])]);
    let cases = [
        (vec![], "there are no draws"),
        (vec![chain(&[("a", &[])])], "there are no draws"),
        (vec![chain(&[("a", &[1.0]), ("a", &[2.0])])], "the variable `a` occurs twice"),
        (vec![good(), chain(&[])], "chain 2 has 0 variables, but chain 1 has 2"),
        (
            vec![good(), chain(&[("a", &[1.0, 2.0]), ("c", &[3.0, 4.0])])],
            "column 2 is `c` in chain 2, but `b` in chain 1",
        ),
        (
            vec![good(), chain(&[("a", &[1.0, 2.0]), ("b", &[3.0])])],
            "chain 2 has 1 draws of `b`, but 2 were expected",
        ),
    ];
    for (chains, message) in cases {
        assert_eq!(Draws::from_chains(chains).unwrap_err().to_string(), message);
    }
}
