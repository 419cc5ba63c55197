//! Number formats and plain tables.

use loxo_report::{Interval, Table, format};

#[test]
fn rounding_never_seems_to_reach_a_threshold() {
    let cases = [
        (0.864, "86%"),
        (0.8, "80%"),
        (0.804, "80%"),
        (0.796, "79.6%"),
        (0.79999, "79.9%"),
        (0.2962, "29.6%"),
        (0.3, "30%"),
        (0.997, "99.7%"),
        (0.9999, ">99.9%"),
        (1.0, "100%"),
        (0.003, "0.3%"),
        (-0.0001, "0%"),
        (-0.1, "-10%"),
        (-409.4, "-40,900%"),
        (f64::NAN, "n/a"),
    ];
    for (fraction, text) in cases {
        assert_eq!(format::percent(fraction), text);
    }
}

#[test]
fn numbers_are_written_as_documented() {
    let cases = [
        (format::signed_interval([-30.0, -12.0, -8.14].into()), "+1,200% (+814% to +3,000%)"),
        (format::signed_interval([-0.1, 0.58, 0.796].into()), "-58% (-79.6% to +10%)"),
        (format::signed_limits([-1e9, 0.0, 1.0].into()), "below -99.9% to above +1,000,000%"),
        (format::signed_change(-0.001), "0%"),
        (format::change(0.25), "-75%"),
        (format::change(1.3), "+30%"),
        (format::change(1.0), "0%"),
        (format::change(412.0), "×410"),
        (format::change(0.000_341), "1/2,900"),
        (format::decline(0.86), "86% decline"),
        (format::decline(-1.78), "178% increase"),
        (format::decline(-390.0), "390-fold increase"),
        (format::change(1.997), "+100%"),
        (format::change(0.0), "-100%"),
        (format::probability(0.0), "<0.01"),
        (format::probability(0.756), "0.76"),
        (format::probability(0.996), ">0.99"),
        (format::significant(0.075_14, 3), "0.0751"),
        (format::significant(9.996, 3), "10.0"),
        (format::significant(-12_345.0, 3), "-12,300"),
        (format::significant(1.234e-7, 3), "1.23e-7"),
        (format::significant(f64::INFINITY, 3), "n/a"),
        (format::thousands(1_234_567.5), "1,234,568"),
        (format::thousands(None), "n/a"),
        (format::decimals(-1234.56, 1), "-1,234.6"),
        (format::decimals(-0.001, 2), "0.00"),
        (format::year(2000.0), "2000"),
        (format::year(1985.3), "1985.3"),
        (format::period(2000.0, 2001.0), "2000 to 2001"),
        (format::period(2000.0, 2000.0), "2000"),
        (format::period(1999.98, 2000.0), "2000"),
        (format::period(3.0, 3.0), "year 3"),
        (format::during(2000.0, 2001.5), "from 2000 to 2001.5"),
        (format::during(2000.0, 2000.0), "in 2000"),
        (format::years(1.02), "1 year"),
        (format::years(2.5), "2.5 years"),
        (format::counted(1, "site"), "1 site"),
        (format::counted(1325, "survey"), "1,325 surveys"),
        (format::interval([-0.1, 0.58, 0.91].into(), format::percent), "58% (-10% to 91%)"),
        (format::interval(Interval::default(), format::percent), "n/a"),
    ];
    for (ours, expected) in cases {
        assert_eq!(ours, expected);
    }
}

#[test]
fn columns_line_up_and_names_cannot_steer_the_terminal() {
    let mut table = Table::new(["Site", "Count", "Note"]);
    table.row(["象の谷", "1,325", "wide"]).row(["a\nb\u{1b}[2J", "n/a"]);
    table.row(["Côte\u{202e}", "7", "", "extra"]);
    let expected = [
        "Site     Count  Note",
        "-------  -----  ----  -----",
        "象の谷   1,325  wide",
        "a b�[2J    n/a",
        "Côte�        7        extra",
    ];
    assert_eq!(table.to_string(), expected.join("\n") + "\n");
}

#[test]
fn markdown_cells_stay_text() {
    let mut table = Table::new(["Site", "P"]);
    table.row(["<b>a|b</b> [x](y)", "<0.01"]);
    let row = r"| \<b\>a\|b\</b\> \[x\](y) | \<0.01 |";
    assert_eq!(table.to_markdown(), format!("| Site | P |\n| --- | ---: |\n{row}\n"));
}
