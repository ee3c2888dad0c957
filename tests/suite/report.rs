use crate::support::{Folder, ROOT};

fn page(folder: &Folder, design: &str) -> String {
    folder.run("outvote", &["build", design, "-o", "out"]).exits(0).prints("report.html");
    folder.read("out/report.html")
}

fn count(page: &str, text: &str) -> usize {
    page.matches(text).count()
}

#[test]
fn a_voter_gets_its_schematic_table_faults_and_hashes() {
    crate::needs!("sha256sum");
    let folder = Folder::with(
        "d.toml",
        "[[cell]]\nname = \"v\"\nkind = \"majority\"\nstyle = \"nand\"\nwidth = 8\n",
    );
    let page = page(&folder, "d.toml");
    // Four NANDs, and each alone can turn three zeros into a one.
    assert_eq!(count(&page, "<g class=\"single\""), 4);
    assert!(
        page.contains("<tr><td>0</td><td>1</td><td>1</td><td>1</td></tr>")
            && page.contains("Unreliability")
    );
    for file in ["d.toml", "out/v.v"] {
        assert!(page.contains(&folder.shell(&format!("sha256sum {file}")).output[..64]));
    }
    assert_eq!(count(&page, "://"), count(&page, "xmlns=\"http://www.w3.org/2000/svg\""));
}

#[test]
fn a_block_diagram_marks_the_single_voter_and_none_of_three() {
    let marked = |kind: &str| {
        let page =
            page(&Folder::with("d.toml", format!("[[system]]\nkind = \"{kind}\"\n")), "d.toml");
        let blocks = page.lines().filter(|line| line.starts_with("<g class=\"single\""));
        blocks
            .map(|line| line.trim_end_matches("</text></g>").rsplit('>').next().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(marked("nmr"), ["voter to y"]);
    assert_eq!(marked("staged"), ["voter to y"]);
    assert_eq!(marked("triplicated"), [""; 0]);
}

#[test]
fn a_name_stays_text_and_a_foreign_page_stays() {
    let folder = Folder::with("<img src=x>.toml", "[[cell]]\nkind = \"majority\"\n");
    assert!(!page(&folder, "<img src=x>.toml").contains("<img"));
    folder.write("out/report.html", "mine");
    folder
        .run("outvote", &["build", "<img src=x>.toml", "-o", "out"])
        .refuses(&["did not generate"]);
}

#[test]
fn the_pal_fit_and_the_fpga_figures_are_shown() {
    assert_eq!(
        count(
            &page(&Folder::new(), &format!("{ROOT}/examples/pal-six-chips.toml")),
            "<td>simple</td>"
        ),
        6
    );
    crate::needs!("yosys", "nextpnr-ice40", "icepack");
    let page = page(
        &Folder::with("d.toml", "[[cell]]\nkind = \"majority\"\n[fpga]\nboard = \"icebreaker\"\n"),
        "d.toml",
    );
    assert!([" of 5280", "yosys: Yosys", "bitstream.bin"].iter().all(|text| page.contains(text)));
}

#[test]
fn a_reset_that_is_a_single_point_of_failure_is_marked_and_no_safety_is_claimed() {
    let page = page(
        &Folder::with("d.toml", "[[cell]]\nkind = \"majority\"\nregister = \"sync-reset\"\n"),
        "d.toml",
    );
    let label = page.split("<text ").find(|label| label.contains(">rst</text>")).unwrap();
    assert!(label.starts_with("class=\"single\"") && !page.contains("Safety"));
}
