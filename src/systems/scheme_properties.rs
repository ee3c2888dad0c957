//! What the schemes without a controller promise.

use itertools::Itertools;

use super::SystemKind;
use super::monitor::{Monitor, not};
use super::options::Settings;
use crate::error::counted;
use crate::logic::Lit;
use crate::options::Budget;
use crate::{Netlist, Property, Result};

pub(super) fn all(
    netlist: &Netlist,
    settings: &Settings,
    budget: &Budget,
) -> Result<Vec<Property>> {
    let n = settings.n;
    match settings.kind {
        SystemKind::Lockout => Ok(lockout(
            Monitor::new(netlist, settings, &[("rst", 1), ("locked", n)])?,
            settings,
            budget,
        )),
        SystemKind::Standby => {
            let sound = Monitor::new(netlist, settings, &[("master_failed", 1)])?;
            let never_blamed = sound.never(
                "no false alarm",
                "a sound master is never found wrong".to_owned(),
                &[sound.bit("master_failed")],
                budget,
            );
            let broken = netlist.with_undefined("master")?;
            Ok(vec![
                never_blamed,
                masks(
                    Monitor::new(&broken, settings, &[])?,
                    settings,
                    ", whatever the master voter gives",
                    budget,
                ),
            ])
        }
        _ => {
            let mut properties =
                vec![masks(Monitor::new(netlist, settings, &[])?, settings, "", budget)];
            if settings.stages > 1 {
                let broken =
                    (1..=settings.stages).try_fold(netlist.clone(), |netlist, stage| {
                        netlist.with_undefined(&format!("stage{stage}_replica{}", stage % n + 1))
                    })?;
                let mut monitor = Monitor::new(&broken, settings, &[])?;
                let is_bad = monitor.is_bad.clone();
                let is_excused = monitor.logic().any(is_bad);
                let violations = late_errors(&mut monitor, settings, is_excused);
                properties.push(monitor.never(
                    "stages",
                    "y is right with a different replica broken in every stage".to_owned(),
                    &violations,
                    budget,
                ));
            }
            Ok(properties)
        }
    }
}

fn masks(mut monitor: Monitor, settings: &Settings, besides: &str, budget: &Budget) -> Property {
    let is_bad = monitor.is_bad.clone();
    let is_excused = monitor.logic().at_least(&is_bad, settings.majority());
    let violations = late_errors(&mut monitor, settings, is_excused);
    monitor.never(
        "masking",
        format!(
            "the result is right with up to {} wrong{besides}",
            counted(settings.n / 2, "replica")
        ),
        &violations,
        budget,
    )
}

/// Results that are not the right word of the cycle that they answer.
fn late_errors(monitor: &mut Monitor, settings: &Settings, is_excused: Lit) -> Vec<Lit> {
    let now = [&[!is_excused], &monitor.right[..]].concat();
    let then = (0..settings.latency()).fold(now, |word, _| monitor.before(&word));
    let wrong =
        settings.results().iter().map(|result| monitor.differs(result, &then[1..])).collect_vec();
    wrong.into_iter().map(|wrong| monitor.all([wrong, then[0]])).collect()
}

fn lockout(mut monitor: Monitor, settings: &Settings, budget: &Budget) -> Vec<Property> {
    let m = &mut monitor;
    let (reset, locked, is_bad, right) =
        (m.bit("rst"), m.word("locked"), m.is_bad.clone(), m.right.clone());
    let [bad, good] = [is_bad.clone(), not(&is_bad)].map(|side| {
        let voting = m.both(&side, &not(&locked));
        m.logic().count(&voting)
    });
    let good_prevail = m.logic().less(&bad, &good);
    let is_wrong = m.differs("y", &right);
    let misvote = m.all([good_prevail, is_wrong]);

    let (mut unjust, mut missed) = (Vec::new(), Vec::new());
    for (replica, &is_locked) in locked.iter().enumerate() {
        let errs = m.differs(&settings.port(replica), &right);
        let [may_go, must_go] = [m.any([errs, !good_prevail]), m.all([errs, good_prevail])]
            .map(|event| m.since(event, reset));
        unjust.push(m.all([is_locked, !may_go]));
        missed.push(m.all([!is_locked, must_go]));
    }
    vec![
        m.never(
            "masking",
            "y is right while most replicas that are left are right".to_owned(),
            &[misvote],
            budget,
        ),
        m.never(
            "justice",
            "until then, no replica is locked out that was never wrong".to_owned(),
            &unjust,
            budget,
        ),
        m.never(
            "lock-out",
            "one that is wrong is locked out from the next cycle until reset".to_owned(),
            &missed,
            budget,
        ),
    ]
}
