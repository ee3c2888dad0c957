mod check;

use itertools::Itertools;
use outvote::SystemKind::*;
use outvote::{
    Bits, Language, MatchBy, Options, ReadOptions, Scenario, System, SystemKind, SystemOptions,
    Timeline, Verdict,
};

use crate::needs;
use crate::support::{Folder, ROOT};

fn system(kind: SystemKind) -> SystemOptions {
    SystemOptions::new(kind).name("dut")
}

fn assortment() -> Vec<System> {
    let all = [
        system(Nmr).n(5).width(4),
        system(Triplicated),
        system(Staged).stages(3).width(2),
        system(Standby).width(4),
        system(Lockout).n(4).width(2),
        system(SpareGlue).width(2),
        system(TmrSpare),
        system(TmrSpare).width(1).tolerate(0).window(1).give_up(true),
        system(TmrSpare).n(5).spares(2).width(8).tolerate(2).window(6).triplicate(true),
        system(TrafficLight).unsynchronised(true).tolerate(20),
        system(TrafficLight).crossings(2).triplicate(true).step_cycles(3).baud_cycles(2),
    ];
    all.iter().map(|options| options.build().unwrap()).collect()
}

/// Each event is its cycle, its fault, and its processor among those of both crossings.
fn scenario(cycles: usize, events: &[(usize, &str, usize)]) -> Scenario {
    let event = |&(at, fault, processor): &(usize, &str, usize)| {
        let name = ["1", "2", "3", "'spare'"][processor % 4];
        format!(
            "[[event]]\nat = {at}\nfault = '{fault}'\nprocessor = {name}\ncrossing = {}\n",
            processor / 4 + 1
        )
    };
    Scenario::load(
        Folder::new()
            .write("s.toml", format!("cycles = {cycles}\n{}", events.iter().map(event).join(""))),
    )
    .unwrap()
}

fn output(timeline: &Timeline, port: &str) -> Vec<u64> {
    timeline
        .waveform
        .signal("outputs", port)
        .unwrap()
        .iter()
        .map(Bits::to_u64)
        .map(Option::unwrap)
        .collect()
}

#[test]
fn every_system_has_its_properties() {
    for system in assortment() {
        let report = system.verify(&Options::default()).unwrap();
        assert_eq!(report.verdict, Verdict::Pass, "{report}");
    }
}

#[test]
fn each_property_fails_with_a_trace_when_the_design_is_broken() {
    needs!("yosys");
    let spare = || system(TmrSpare).width(2).tolerate(2).window(6);
    let breaks = [
        (spare(), "masking", "seated_now[1] ? spare : x2", "seated_now[1] ? x1 : x2"),
        (spare(), "justice", "decides & errs[1]", "decides & errs[0]"),
        (spare(), "removal", "erred_before_now[2] |", "1'b0 |"),
        (spare(), "tolerance", "x1_count == 2'b10", "x1_count == 2'b11"),
        (spare(), "tolerance", "decisions_now == 3'b101", "decisions_now == 3'b110"),
        (spare(), "seats", "~faulty_next[3] & ~(", "~faulty_next[3] | 1'b0 & ~("),
        (
            spare(),
            "seats",
            "(seated_now[0] & ~faulty_next[3]) | spare_takes1",
            "seated_now[0] | spare_takes1",
        ),
        (spare(), "survival", "~faulty_now & ~differs", "~differs"),
        (spare(), "restart", "& ~has_restarted_now", ""),
        (system(Nmr), "masking", "(x1 & x2) |", "x1 |"),
        (system(Lockout), "lock-out", "is_out | differs", "differs"),
        (system(Standby), "masking", "is_out ? standby_y", "has_failed ? standby_y"),
    ];
    for (options, name, right, wrong) in breaks {
        let system = options.build().unwrap();
        let source = String::from_utf8(system.emit(Language::Verilog).unwrap()).unwrap();
        assert!(source.contains(right), "no `{right}` in\n{source}");
        let folder = Folder::with("v.v", source.replace(right, wrong));
        let report = system
            .prove(
                &outvote::read(&[folder.path("v.v")], &ReadOptions::default()).unwrap(),
                &Options::default(),
            )
            .unwrap();
        let property = report.properties.iter().find(|property| property.name == name).unwrap();
        assert!(
            property.counterexample.as_ref().is_some_and(|found| !found.trace.is_empty()),
            "{right}\n{report}"
        );
    }
}

fn run_benches(system: &System, bench: impl Fn(Language) -> Vec<u8>) -> Folder {
    let folder = Folder::new();
    for language in [Language::Verilog, Language::Vhdl] {
        folder.write(&format!("dut.{}", language.extension()), system.emit(language).unwrap());
        folder.write(&format!("tb.{}", language.extension()), bench(language));
    }
    folder.shell("iverilog -g2005 -Wall dut.v tb.v").says_nothing();
    folder.shell("vvp -n a.out").exits(0).prints("PASS");
    folder.shell("ghdl -c --std=08 dut.vhd tb.vhd -r dut_tb").exits(0).prints("PASS");
    folder
}

#[test]
fn the_emitted_hdl_is_clean_passes_its_bench_and_reads_back() {
    needs!("iverilog", "ghdl", "verilator", "yosys");
    for system in assortment() {
        let folder = run_benches(&system, |language| system.test_bench(language).unwrap());
        folder.shell("verilator --lint-only -Wall dut.v").says_nothing();
        folder.shell("ghdl -a --std=93 -Wunused dut.vhd").says_nothing();
        let read = outvote::read(&[folder.path("dut.v")], &ReadOptions::default()).unwrap();
        assert_eq!(
            outvote::equiv(&system.netlist().unwrap(), &read, MatchBy::Name, &Options::default())
                .unwrap()
                .verdict,
            Verdict::Pass
        );
    }
}

#[test]
fn icarus_and_ghdl_follow_the_model_through_random_scenarios() {
    needs!("iverilog", "ghdl");
    let mut random = fastrand::Rng::with_seed(5);
    for round in 0..6 {
        let system =
            system(TmrSpare).tolerate(round).window(30).triplicate(round % 2 == 1).build().unwrap();
        let faults = ["glitch", "glitch", "glitch", "glitch", "stick", "drift", "heal", "heal"];
        let events = (0..40)
            .map(|_| (random.usize(..800), faults[random.usize(..8)], random.usize(..4)))
            .chain([(500, "reset", 0)]);
        let scenario = scenario(800, &events.collect_vec());
        run_benches(&system, |language| system.scenario_bench(&scenario, language).unwrap());
    }
}

#[test]
fn the_lights_go_through_their_cycle_with_main_green_five_times_as_long() {
    let timeline = system(TrafficLight)
        .green_frames(2)
        .build()
        .unwrap()
        .simulate(&scenario(700, &[]))
        .unwrap();
    let phases = output(&timeline, "lights").into_iter().dedup_with_count().collect_vec();
    assert_eq!(
        phases[1..8],
        [(32, 0x09), (64, 0x0c), (32, 0x0a), (32, 0x09), (320, 0x21), (32, 0x11), (32, 0x09)]
    );
}

#[test]
fn drift_breaks_the_vote_without_the_synchroniser_and_not_with_it() {
    let run = |unsynchronised| {
        let system =
            system(TrafficLight).step_cycles(8).unsynchronised(unsynchronised).build().unwrap();
        let timeline =
            system.simulate(&scenario(1500, &[(50, "drift", 0), (61, "drift", 1)])).unwrap();
        (
            output(&timeline, "trusted").contains(&0),
            output(&timeline, "faulty").iter().any(|&faulty| faulty != 0),
        )
    };
    assert_eq!([run(true), run(false)], [(true, true), (false, false)]);
}

#[test]
fn no_single_fault_changes_the_order_of_the_lights_or_makes_both_ways_green() {
    let system = system(TrafficLight).build().unwrap();
    for (fault, processor, at) in
        itertools::iproduct!(["glitch", "stick", "drift"], 0..4, (0..350).step_by(29))
    {
        let lights =
            output(&system.simulate(&scenario(480, &[(at, fault, processor)])).unwrap(), "lights");
        assert!(lights.iter().all(|lamps| lamps & 0x24 != 0x24));
        assert_eq!(
            lights.into_iter().dedup().take(6).collect_vec(),
            [0, 0x09, 0x0c, 0x0a, 0x09, 0x21],
            "{fault} {processor} {at}"
        );
    }
}

#[test]
fn the_second_crossing_falls_back_in_with_the_first_after_a_restart() {
    let breaks = [
        (100, "stick", 4),
        (230, "stick", 5),
        (360, "stick", 6),
        (600, "heal", 4),
        (600, "heal", 5),
        (600, "heal", 6),
    ];
    let timeline = system(TrafficLight)
        .crossings(2)
        .yellow_frames(2)
        .build()
        .unwrap()
        .simulate(&scenario(2600, &breaks))
        .unwrap();
    assert!(output(&timeline, "second_flashing").contains(&1));
    let [first, second] = ["lights", "second_lights"]
        .map(|port| output(&timeline, port).iter().map(|lamps| lamps & 0x20 != 0).collect_vec());
    assert!(first[1700..].contains(&true) && first[1700..] == second[1700..]);
}

#[test]
fn the_example_scenario_tells_its_story_in_order() {
    let folder = Folder::new();
    let [design, scenario] =
        ["tmr-spare", "scenarios/three-faults"].map(|name| format!("{ROOT}/examples/{name}.toml"));
    let told =
        folder.run("outvote", &["sim", &design, &scenario, "--vcd", "run.vcd"]).exits(0).output;
    let story = [
        "the count of processor 2 is 1",
        "processor 1 is declared faulty",
        "spare takes seat 1",
        "processor 3 is declared faulty",
        "not trusted",
        "the module has failed",
        "the module restarts",
    ];
    story.iter().fold(told.as_str(), |rest, line| {
        rest.split_once(line).unwrap_or_else(|| panic!("no `{line}` in\n{told}")).1
    });
    assert!(
        told.contains("terminal: A  P1 1 BAD  P2 1 ok   P3 1 BAD  SP 0 ok   spare in   run"),
        "{told}"
    );
    assert!(folder.read("run.vcd").contains(" second_lights $end"));
}

#[test]
fn replicated_parts_have_no_single_point_of_failure() {
    let folder = Folder::new();
    folder.outvote("faults triplicated --model flip --voted y1,y2,y3 --deny silent").exits(0);
    folder.outvote("faults nmr --model flip --deny silent").exits(1);
    folder
        .outvote(
            "faults standby --width 2 --only master --flag master_failed --deny silent,detected",
        )
        .exits(0);
    folder.outvote("faults tmr-spare --triplicate --model upset --deny silent,latent").exits(0);
    folder.outvote("faults tmr-spare --model upset --deny silent").exits(1);
}

#[test]
fn bad_systems_and_scenarios_get_errors_at_their_line() {
    let design = "[[system]]\nkind = 'tmr-spare'\n";
    for (key, cause) in [
        ("n = 4", "odd number"),
        ("stages = 2", "belongs to staged"),
        ("window = 0", "out of range"),
        ("spars = 1", "did you mean `spares`"),
    ] {
        Folder::with("d.toml", format!("{design}{key}\n"))
            .outvote("build d.toml")
            .refuses(&["d.toml:3", cause]);
    }
    let folder = Folder::with("d.toml", design);
    let mistakes = [
        ("at = 1\nprocessor = 4", "unknown processor"),
        ("at = 10\nprocessor = 1", "past the end"),
        ("at = 1", "needs a `processor`"),
    ];
    for (keys, cause) in mistakes {
        folder.write("s.toml", format!("cycles = 10\n[[event]]\nfault = 'stick'\n{keys}\n"));
        folder.outvote("sim d.toml s.toml").refuses(&["s.toml:2", cause]);
    }
}
