//! Puts a voter behind each register.
//!
//! The signal that logic reads becomes the vote, and the flip-flops get a signal of their own. A
//! register that holds its value holds that vote, so an upset is gone after any edge.

use std::ops::Range;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::replica::{Site, StateBit};
use super::sheet::Item;
use super::twins::{Original, SignalPath, Treatment};
use crate::circuit::{Clocked, Expr, Line, Load, Module, Op, Register, SignalId, Statement};
use crate::circuit::{Strand, Timing, Width};
use crate::netlist::{Control, Net, ResetKind};

/// One flip-flop or latch of a register.
#[derive(Clone, Copy)]
pub(super) struct Bit {
    pub treatment: Treatment,
    pub state: StateBit,
}

/// What is known of a register before its bits are looked at.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Plain,
    ReadPort,
    Single,
}

impl Site<'_, '_> {
    /// `read_ports` are the registers that memories are read into.
    pub(super) fn registers(&mut self, clocked: Clocked, read_ports: &FxHashSet<SignalId>) {
        for register in &clocked.registers {
            let own = Clocked { registers: vec![register.clone()], ..clocked.clone() };
            let target = register.target;
            if target.0 >= self.original_signals() {
                self.sheet.module.statements.push(Statement::Clocked(own));
                continue;
            }
            let role = if read_ports.contains(&target) { Role::ReadPort } else { Role::Plain };
            let bits = self.treatments(target, role);
            self.register(own, &bits);
        }
    }

    /// Signals from this number on were added here.
    pub(super) fn original_signals(&self) -> usize {
        self.shared.survey.schematic.signals[self.path].len()
    }

    pub(super) fn cells(&self, register: SignalId) -> Vec<Option<Net>> {
        let survey = self.shared.survey;
        let mut bits = survey.schematic.signals[self.path][register.0].bits.clone();
        bits.resize(self.sheet.module.signal(register).width.bits(), None);
        bits.into_iter().map(|net| net.filter(|&net| survey.cell(net).is_some())).collect()
    }

    pub(super) fn treatments(&mut self, register: SignalId, role: Role) -> Vec<Bit> {
        let (survey, choices, crossings) =
            (self.shared.survey, self.shared.choices, self.shared.crossings);
        let (cells, mut bits) = (self.cells(register), Vec::new());
        // A bit whose voters serve others too has to keep them.
        let shared = cells.iter().flatten().filter_map(|net| self.shared.duplicates.get(net));
        let shared: Vec<usize> = shared.copied().collect();
        for (position, &cell) in cells.iter().enumerate() {
            let mut treatment = match cell {
                Some(net) if let Some(value) = survey.constant(net) => Treatment::Constant(value),
                Some(net) if let Some(&bit) = self.shared.duplicates.get(&net) => {
                    Treatment::SameAs(bit)
                }
                Some(net) if survey.is_live(net) => match crossings.stages.get(&net) {
                    _ if role == Role::Single || choices.is_cell_single(net) => Treatment::Single,
                    _ if !choices.votes_at_registers() => Treatment::Unvoted,
                    Some(&edges) => Treatment::Stage { edges },
                    None if role == Role::ReadPort => Treatment::ReadPort,
                    None => Treatment::Voted,
                },
                _ => Treatment::Idle,
            };
            let is_skewed = cell.is_some_and(|net| crossings.skewed.contains(&net));
            if matches!(treatment, Treatment::Voted | Treatment::Unvoted)
                && role != Role::ReadPort
                && !is_skewed
                && !shared.contains(&position)
                && let Some(net) = cell.filter(|&net| choices.is_cell_harmless(net))
            {
                treatment = Treatment::Single;
                self.shared
                    .tally
                    .harmless
                    .extend(survey.cell(net).and_then(|own| own.name.clone()));
            }
            let is_flagged = treatment == Treatment::Voted && !is_skewed;
            self.shared.tally.count(cell.and_then(|net| survey.cell(net)), treatment);
            bits.push(Bit { treatment, state: StateBit { cell, is_flagged } });
        }
        bits
    }

    fn register(&mut self, clocked: Clocked, bits: &[Bit]) {
        let view = clocked.registers[0].target;
        let name = self.sheet.module.signal(view).name.clone();
        if let Some(line) = self.line.clone() {
            self.sheet.module.comment(source_comment(&self.sheet.module, view, &line));
        }
        let is_single = |bit: &Bit| bit.treatment == Treatment::Single;
        let runs = bits.chunk_by(|a, b| is_single(a) == is_single(b)).collect_vec();
        let register = SignalPath { path: self.path.to_owned(), signal: view };
        let is_plain = |bit: &Bit| {
            matches!(bit.treatment, Treatment::Stage { .. } | Treatment::Unvoted | Treatment::Idle)
        };
        let (mut shown, mut lowest) = (Vec::new(), 0);
        for run in &runs {
            let treatments = run.iter().map(|bit| bit.treatment).collect();
            let original = Original::Register { register: register.clone(), lowest, treatments };
            if bits.iter().all(is_plain) {
                self.sheet.add_twin(Item::Signal(view), original);
                return self.sheet.module.statements.push(Statement::Clocked(clocked));
            }
            let part = match runs.len() {
                1 => clocked.clone(),
                _ => self.part_of(&clocked, lowest..lowest + run.len()),
            };
            shown.extend(match is_single(&run[0]) {
                true => self.move_register(&name, part, original),
                false => self.store(part, run, original),
            });
            lowest += run.len();
        }
        self.show(view, &shown);
    }

    /// Drives the signal that logic reads.
    pub(super) fn show(&mut self, view: SignalId, strands: &[Strand]) {
        let module = &mut self.sheet.module;
        let value = module.word_of(strands, module.signal(view).width);
        module.statements.push(Statement::Assign(view, value));
    }

    /// Some bits of a register as one of their own. Its target is a copy of those bits.
    fn part_of(&mut self, clocked: &Clocked, bits: Range<usize>) -> Clocked {
        let (whole, width) = (&clocked.registers[0], Width::of(bits.len()));
        let name = self.sheet.module.signal(whole.target).name.clone();
        let mut cut = |ending: &str, word: &Expr| {
            let strands = match word.strands() {
                Some(strands) => strands,
                None => self
                    .sheet
                    .wire(&format!("{name}_{ending}"), word.clone())
                    .strands()
                    .unwrap_or_default(),
            };
            self.sheet.module.word_of(&strands[bits.clone()], width)
        };
        let mut loads = Vec::new();
        for Load { control, value } in &clocked.loads {
            loads.push(Load { control: control.clone(), value: cut("load", value) });
        }
        let (next, reset_value) = (cut("next", &whole.next), cut("reset", &whole.reset_value));
        let held = self.sheet.module.bits(whole.target, bits.start, width);
        let target = self.sheet.declare(&format!("{name}_from{}", bits.start), width);
        self.sheet.module.assign(&target, held);
        let initial =
            whole.initial.as_ref().map(|own| own.as_slice()[bits].iter().copied().collect());
        let register = Register { target: target.signal_id(), next, reset_value, initial };
        Clocked { loads, registers: vec![register], ..clocked.clone() }
    }

    /// Gives a register flip-flops of its own, and returns what logic is to read in their place.
    pub(super) fn store(
        &mut self,
        mut clocked: Clocked,
        bits: &[Bit],
        original: Original,
    ) -> Vec<Strand> {
        let view = clocked.registers[0].target;
        let own = self.storage_for(view);
        self.sheet.add_twin(Item::Signal(own), original);
        let is_latch = matches!(clocked.timing, Timing::Level);
        if bits.iter().any(|bit| bit.treatment == Treatment::ReadPort) {
            clocked.registers[0].next = holding_itself(&clocked.registers[0].next, view, own);
        } else if !is_latch {
            hold_the_vote(&mut clocked, self.sheet.module.whole(view));
        }
        for load in &mut clocked.loads {
            load.value = holding_itself(&load.value, view, own);
        }
        clocked.registers[0].target = own;
        self.sheet.module.statements.push(Statement::Clocked(clocked));

        let voted = bits.iter().enumerate().filter(|(_, bit)| bit.treatment.has_voter());
        let voted = voted.map(|(index, bit)| (Strand::Bit(own, index), bit.state)).collect_vec();
        let mut votes = match is_latch && !voted.is_empty() {
            true => self.vote_on_latch(own, &voted.iter().map(|&(strand, _)| strand).collect_vec()),
            false => self.vote_on_state(voted),
        }
        .into_iter();
        let mut shown = Vec::new();
        for (index, bit) in bits.iter().enumerate() {
            shown.push(match bit.treatment {
                Treatment::SameAs(lower) => shown[lower],
                Treatment::Constant(value) => Strand::Constant(value),
                treatment if treatment.has_voter() => votes.next().expect("it was voted on"),
                _ => Strand::Bit(own, index),
            });
        }
        shown
    }

    fn vote_on_latch(&mut self, latch: SignalId, strands: &[Strand]) -> Vec<Strand> {
        let module = &self.sheet.module;
        let (name, value) =
            (module.signal(latch).name.clone(), module.word_of(strands, Width::of(strands.len())));
        self.vote_at_once(&name, value).strands().unwrap_or_default()
    }

    /// The flip-flops take the register's name, unless a port has it.
    fn storage_for(&mut self, view: SignalId) -> SignalId {
        let signal = self.sheet.module.signal(view).clone();
        let mut name = signal.name.clone();
        if signal.is_hidden {
            name = self.sheet.fresh("unnamed");
        }
        match signal.direction {
            Some(_) => name = self.sheet.fresh(&format!("{name}_reg")),
            None => {
                self.sheet.module.signals[view.0].name = self.sheet.fresh(&format!("{name}_voted"))
            }
        }
        self.sheet.module.signals[view.0].is_hidden = false;
        self.sheet.module.declare_like(&name, view).signal_id()
    }
}

/// Only the file's name is given, so that the text does not depend on where the source lies.
pub(super) fn place_in_words(line: &Line) -> String {
    let file = line.file.file_name().unwrap_or_default().display();
    if line.number == 0 { file.to_string() } else { format!("{file}:{}", line.number) }
}

fn source_comment(module: &Module, register: SignalId, line: &Line) -> String {
    let signal = module.signal(register);
    let name = if signal.is_hidden { "without a name" } else { &signal.name };
    format!("Register {name}, from {}", place_in_words(line))
}

fn acting(control: &Control<Expr>) -> Expr {
    if control.level { control.signal.clone() } else { !&control.signal }.is_one()
}

/// With an enable, a flip-flop would keep an upset for as long as that stays low.
fn hold_the_vote(clocked: &mut Clocked, vote: Expr) {
    let Some(enable) = clocked.enable.take() else { return };
    let register = &mut clocked.registers[0];
    if let Some((reset, _)) = clocked.reset.take_if(|(_, kind)| *kind == ResetKind::SyncWhenEnabled)
    {
        register.next = acting(&reset).select(&register.reset_value, &register.next);
    }
    register.next = acting(&enable).select(&register.next, &vote);
}

/// The same next value, but where it only holds `view`, it holds `own`.
fn holding_itself(next: &Expr, view: SignalId, own: SignalId) -> Expr {
    match &*next.op {
        Op::Signal(id) if *id == view => Expr::signal(own, next.width),
        Op::Slice(id, lowest) if *id == view => Expr::new(next.width, Op::Slice(own, *lowest)),
        Op::Concat(_) => next.map_operands(|part| holding_itself(part, view, own)),
        Op::Select([select, at_one, at_zero]) => {
            select.select(&holding_itself(at_one, view, own), &holding_itself(at_zero, view, own))
        }
        _ => next.clone(),
    }
}
