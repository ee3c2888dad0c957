//! Fuse files of the plain PALs, whose fuses do not say which part they are for.

use itertools::Itertools;

use super::as_palasm;
use crate::needs;
use crate::support::Folder;

const PARTS: [&str; 4] = ["PAL16L8", "PAL16R4", "PAL16R6", "PAL16R8"];

/// Each macrocell has three terms, each of which reads an input and a feedback column.
fn fuse_file(header: &str, field: &str) -> String {
    let mut rows = Vec::new();
    for (cell, term) in (0..8).cartesian_product(0..3) {
        let connected = [4 * ((cell + term) % 8) + term % 2, 4 * ((cell + 3 * term + 1) % 8) + 2];
        let fuses = (0..32).map(|column| u8::from(!connected.contains(&column))).join("");
        rows.push(format!("L{:04} {fuses}*\n", 32 * (8 * cell + term)));
    }
    format!("\x02{header}*\n{field}QP20*\nQF2048*\nF0*\n{}\x030000", rows.concat())
}

#[test]
fn the_device_field_gives_the_functions_that_jedutil_gives_for_that_part() {
    needs!("jedutil");
    let folder = Folder::new();
    for part in PARTS {
        folder.write(&format!("{part}.jed"), fuse_file("decoder", &format!("N DEVICE {part}*\n")));
        folder.shell(&format!("jedutil -convert {part}.jed fuses.bin")).exits(0);
        let listing = folder.shell(&format!("jedutil -view fuses.bin {part}")).exits(0).output;
        folder.write("theirs.pds", as_palasm(&listing, part, 20));
        let run = folder.outvote(&format!("equiv {part}.jed theirs.pds"));
        assert_eq!(run.status, Some(0), "{run:?}\n{listing}");
    }
    for [a, b] in PARTS.into_iter().array_combinations() {
        assert_ne!(folder.outvote(&format!("equiv {a}.jed {b}.jed")).status, Some(0), "{a} {b}");
    }
}

#[test]
fn the_part_may_be_named_anywhere_in_the_file() {
    let files = [
        fuse_file("PAL16R6", ""),
        fuse_file("was a 16L8", "N DEVICE PAL16R6*\n"),
        fuse_file("", "DD PAL16R6/A/A-2*\n"),
        fuse_file("", "NOTE Part: TIBPAL16R6-25*\n").replace("QF2048*", ""),
        format!("Device: AmPAL16R6A\n{}", fuse_file("", "")),
    ];
    for text in files {
        let folder = Folder::with("f.jed", &text);
        let netlist = outvote::read(&[folder.path("f.jed")], &Default::default()).unwrap();
        assert_eq!(netlist.stats().flip_flops, 6, "{text}");
        assert!(netlist.grounds().assumptions.is_empty(), "{text}");
    }
    let folder = Folder::with("f.jed", fuse_file("Device PAL16R4", "N DEVICE PAL16R6*\n"));
    folder.outvote("identify f.jed").refuses(&["f.jed", "`16R4`, `16R6`"]);
}

#[test]
fn a_file_that_names_no_part_is_a_16l8_by_a_guess_that_is_shown() {
    let folder = Folder::with("named.jed", fuse_file("PAL16L8", ""));
    folder.write("bare.jed", fuse_file("read from the chip", ""));
    let guess = "Assumed (inferred): `bare.jed` is for a PAL16L8";
    folder.outvote("equiv named.jed named.jed --strict").exits(0);
    folder.outvote("equiv named.jed bare.jed").exits(0).prints(guess);
    folder.outvote("equiv named.jed bare.jed --strict").exits(3);
    folder.outvote("identify bare.jed").prints(guess);
    folder.outvote("table bare.jed -o table.txt").exits(0).complains(guess);
}
