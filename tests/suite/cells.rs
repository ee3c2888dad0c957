use itertools::{Itertools, iproduct};
use outvote::CellKind::*;
use outvote::{
    Bits, CellKind, CellOptions, Flag, Options, Register, Simulator, Stats, Style, Verdict,
};

fn cell(kind: CellKind, n: usize, width: usize) -> CellOptions {
    CellOptions::new(kind).n(n).width(width)
}

fn stats(options: CellOptions) -> Stats {
    options.build().unwrap().netlist().unwrap().stats()
}

/// Every kind, style, flag and register.
pub fn assortment() -> Vec<CellOptions> {
    let flagged = |options: CellOptions| Flag::ALL.iter().copied().fold(options, CellOptions::flag);
    let styled = iproduct!(
        Style::ALL,
        [
            cell(Majority, 3, 1),
            cell(Majority, 7, 2),
            cell(Threshold, 6, 3).k(2),
            cell(ErrorDetector, 3, 8)
        ]
    );
    let others = [
        flagged(cell(Majority, 1, 1)),
        flagged(cell(Majority, 5, 4)).register(Register::SyncReset),
        cell(Majority, 21, 1).register(Register::NoReset),
        cell(Threshold, 4, 2).k(4).flag(Flag::Err),
        flagged(cell(WordVoter, 3, 8)).register(Register::AsyncReset),
        flagged(cell(WordVoter, 4, 6).ignore_low(2)),
        cell(WordVoter, 1, 2),
        flagged(cell(Median, 3, 8)),
        cell(Median, 5, 4).signed(true),
        flagged(cell(MaskedVoter, 3, 4)),
        cell(MaskedVoter, 6, 2),
        cell(Switch, 1, 3),
        cell(Disagreement, 1, 3),
        cell(Disagreement, 4, 3),
        cell(Disagreement, 4, 3).reduce(true),
    ];
    styled.map(|(&style, options)| options.style(style)).chain(others).collect()
}

#[test]
fn every_cell_meets_its_definition() {
    let thresholds = iproduct!(1..=12, 1..=12, Style::ALL).filter(|(n, k, _)| k <= n);
    let thresholds = thresholds.map(|(n, k, &style)| cell(Threshold, n, 1).k(k).style(style));
    let voters = iproduct!([WordVoter, MaskedVoter, Median], 1..=7)
        .filter(|&(kind, n)| kind != Median || n % 2 == 1);
    for options in
        assortment().into_iter().chain(thresholds).chain(voters.map(|(kind, n)| cell(kind, n, 3)))
    {
        let report = options.build().unwrap().verify(&Options::default()).unwrap();
        assert_eq!(report.verdict, Verdict::Pass, "{options:?}\n{report}");
    }
}

#[test]
fn the_error_detector_gives_the_textbook_rows() {
    let rows = ["0000", "0001", "0010", "1100", "0100", "1010", "1001", "1000"];
    for &style in Style::ALL {
        let netlist = cell(ErrorDetector, 3, 1).style(style).build().unwrap().netlist().unwrap();
        for (row, expected) in (0..).zip(rows) {
            let outputs = Simulator::new(&netlist)
                .step(&[2, 1, 0].map(|bit| Bits::new(row >> bit, 1)))
                .unwrap();
            assert_eq!(outputs.iter().flat_map(Bits::iter).map(u8::from).join(""), expected);
        }
    }
}

#[test]
fn textbook_forms_have_textbook_gate_counts() {
    let kinds = |options| stats(options).gates_by_kind.into_iter().collect_vec();
    assert_eq!(kinds(cell(Majority, 3, 1).style(Style::AndOr)), [("AND", 3), ("OR", 1)]);
    assert_eq!(kinds(cell(Majority, 3, 1).style(Style::Nand)), [("NAND", 4)]);
    assert_eq!(kinds(cell(ErrorDetector, 3, 1).style(Style::Nand)), [("NAND", 13), ("NOT", 3)]);
    // One OR for each replica gathers its 32 lines into its bit of `err`.
    assert_eq!(
        kinds(cell(ErrorDetector, 3, 32).style(Style::Nand)),
        [("NAND", 416), ("NOT", 96), ("OR", 3)]
    );
}

#[test]
fn small_matches_the_best_known_sizes_and_stays_under_five_gates_an_input() {
    let size = |n| stats(cell(Majority, n, 1).style(Style::Small)).two_input_gates;
    assert_eq!([3, 5, 7, 9].map(size), [4, 9, 17, 27]);
    for n in (11..=1001).step_by(2) {
        assert!(size(n) < 5 * n, "{n}");
    }
}

#[test]
fn shallow_is_never_deeper_than_small() {
    for n in [3, 5, 9, 15, 31, 63, 101, 255, 1001] {
        let depth = |style| stats(cell(Majority, n, 1).style(style)).depth;
        assert!(depth(Style::Shallow) <= depth(Style::Small), "{n}");
    }
}

#[test]
fn senseless_requests_are_refused_with_a_fix() {
    let refusals = [
        (cell(Majority, 4, 1), "use `threshold` with k = 3"),
        (cell(Majority, 101, 1).style(Style::AndOr), "use style `small`"),
        (cell(Majority, 1003, 1), "from 1 to 1001"),
        (cell(Majority, 3, 4097), "from 1 to 4096"),
        (cell(Threshold, 3, 1), "give k"),
        (cell(Median, 3, 1).k(2), "belongs to threshold"),
        (cell(WordVoter, 3, 2).ignore_low(2), "ignore fewer bits"),
        (cell(Majority, 3, 1).name("entity"), "reserved word in VHDL"),
        (cell(Majority, 3, 1).name("always"), "reserved word in Verilog"),
        (cell(Majority, 3, 1).name("X1"), "collides with its own `x1`"),
        (cell(Majority, 3, 1).name("a\n`include"), "not a legal name"),
    ];
    for (options, expected) in refusals {
        let message = options.build().unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}
