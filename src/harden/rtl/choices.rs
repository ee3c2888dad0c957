//! What the options and the source ask for, as it applies to one design.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::domains::{Domains, leaves};
use super::pads::Pads;
use super::survey::{Source, Survey};
use super::wishes::Wishes;
use crate::circuit::{Body, Line, Memory, Module, Statement};
use crate::error::Result;
use crate::harden::{HardenOptions, Memories, Voting};
use crate::netlist::{Net, NetPattern};

pub(super) struct Choices<'a> {
    pub settings: &'a HardenOptions,
    pub wishes: Wishes,
    /// The inputs that each replica has its own copy of.
    pub replicated_inputs: Vec<String>,
    excepted: Vec<NetPattern>,
    styles: Vec<(NetPattern, Memories)>,
    single_cells: FxHashSet<Net>,
    harmless_cells: FxHashSet<Net>,
    /// Each with a dot at the end.
    single_instances: Vec<String>,
    /// The nets that the top has without a voter: its inputs, and what its boxes give.
    in_top: FxHashSet<Net>,
    inouts: FxHashSet<Net>,
}

impl<'a> Choices<'a> {
    pub fn new(
        settings: &'a HardenOptions,
        design: &Module,
        pads: &Pads,
        survey: &Survey,
        domains: &Domains,
    ) -> Result<Self> {
        let schematic = &survey.schematic;
        let memories = schematic.memories.iter().flatten().map(|own| &own.name).collect_vec();
        let mut names = schematic.cells.iter().filter_map(|cell| cell.name.as_ref()).collect_vec();
        names.extend(&memories);
        let mut styles = Vec::new();
        for (pattern, style) in &settings.memory_styles {
            styles.push((NetPattern::among(pattern, "memory", &memories)?, *style));
        }
        let excepted =
            settings.except.iter().map(|text| NetPattern::among(text, "flip-flop", &names));
        let mut choices = Self {
            settings,
            wishes: Wishes::of(design)?,
            replicated_inputs: Vec::new(),
            excepted: excepted.try_collect()?,
            styles,
            single_cells: FxHashSet::default(),
            harmless_cells: FxHashSet::default(),
            single_instances: Vec::new(),
            in_top: FxHashSet::default(),
            inouts: FxHashSet::default(),
        };
        for cell in &schematic.cells {
            if cell.name.as_ref().is_some_and(|name| choices.is_excepted(name)) {
                choices.single_cells.insert(cell.output);
            }
        }
        choices.find_singles(design, "", survey, false);
        let inouts = pads.of(design).iter().filter(|pad| pad.is_inout());
        choices.sort_inputs(
            survey,
            domains,
            &inouts.map(|pad| &design.signal(pad.port).name).collect_vec(),
        );
        Ok(choices)
    }

    /// A name that two cells share says nothing of either.
    pub fn spare(&mut self, harmless: &FxHashSet<String>, survey: &Survey) {
        let by_name = survey.schematic.cells.iter().into_group_map_by(|cell| cell.name.as_ref());
        for name in harmless {
            if let Some([cell]) = by_name.get(&Some(name)).map(Vec::as_slice) {
                self.harmless_cells.insert(cell.output);
            }
        }
    }

    pub fn is_cell_harmless(&self, cell: Net) -> bool {
        self.harmless_cells.contains(&cell)
    }

    fn is_excepted(&self, name: &str) -> bool {
        self.excepted.iter().any(|pattern| pattern.matches(name))
    }

    fn find_singles(&mut self, module: &Module, path: &str, survey: &Survey, is_single: bool) {
        let mut line = None;
        for statement in &module.statements {
            match statement {
                Statement::At(own) => line = Some(own),
                Statement::Clocked(clocked) => {
                    for register in &clocked.registers {
                        let signal = module.signal(register.target);
                        if is_single
                            || self.is_wished_single(&signal.name, [signal.line.as_ref(), line])
                        {
                            let bits = &survey.schematic.signals[path][register.target.0].bits;
                            self.single_cells.extend(bits.iter().flatten());
                        }
                    }
                }
                Statement::Instance(instance) if instance.module.body == Body::Known => {
                    let path = format!("{path}{}.", instance.name);
                    let is_wished =
                        self.wishes.is_instance_single(&instance.name, line, &instance.module);
                    self.single_instances.extend(is_wished.then(|| path.clone()));
                    self.find_singles(&instance.module, &path, survey, is_single || is_wished);
                }
                _ => {}
            }
        }
    }

    /// A VHDL port is declared in the entity, and assigned in the architecture.
    fn is_wished_single(&self, name: &str, lines: [Option<&Line>; 2]) -> bool {
        lines.into_iter().any(|line| self.wishes.is_storage_single(name, line))
    }

    fn sort_inputs(&mut self, survey: &Survey, domains: &Domains, inouts: &[&String]) {
        let (schematic, settings) = (&survey.schematic, self.settings);
        let mut timing = leaves(survey, survey.live_cells().flat_map(|cell| cell.async_pins()));
        let clocks = domains.all_roots(survey);
        timing.extend(&clocks);
        let reset = settings.reset.as_deref().map(|name| name.trim_start_matches('!'));
        for input in &schematic.inputs {
            let is_among = |nets: &[Net]| input.nets.iter().all(|net| nets.contains(net));
            let is_timing = is_among(&timing) || reset == Some(&input.name);
            if inouts.contains(&&input.name) {
                self.inouts.extend(&input.nets);
            } else if settings.replicates_clocks && is_timing
                || settings.replicates_inputs && !is_among(&clocks)
            {
                self.replicated_inputs.push(input.name.clone());
                continue;
            }
            self.in_top.extend(&input.nets);
        }
        for own in &schematic.boxes {
            if !self.single_instances.iter().any(|path| own.black_box.name.starts_with(path)) {
                self.in_top.extend(own.gives.iter().flat_map(|pin| &pin.nets));
            }
        }
    }

    pub fn votes_at_registers(&self) -> bool {
        self.settings.voting == Voting::Registers
    }

    pub fn is_cell_single(&self, cell: Net) -> bool {
        self.single_cells.contains(&cell)
    }

    pub fn is_instance_single(&self, path: &str) -> bool {
        self.single_instances.iter().any(|own| own == path)
    }

    pub fn is_inout(&self, net: Net) -> bool {
        self.inouts.contains(&net)
    }

    pub fn are_in_top(&self, sources: &[Source]) -> bool {
        sources.iter().all(|own| !matches!(own, Source::Net(net) if !self.in_top.contains(net)))
    }

    /// None for a table that is only read and stays logic.
    pub fn style_of(&self, name: &str, memory: &Memory) -> Option<Memories> {
        let named = self.styles.iter().rev().find(|(pattern, _)| pattern.matches(name));
        let is_single = self.is_excepted(name)
            || self.wishes.is_storage_single(&memory.name, memory.line.as_ref());
        let style = match named {
            Some(&(_, style)) => style,
            None if is_single => Memories::Keep,
            None => self.settings.memories,
        };
        let cannot_scrub = memory.writes.is_empty() || memory.contents.depth == 1;
        match style {
            Memories::Registers if memory.writes.is_empty() => None,
            Memories::Registers | Memories::Scrub if !self.votes_at_registers() => {
                Some(Memories::Vote)
            }
            Memories::Scrub if cannot_scrub => Some(Memories::Vote),
            style => Some(style),
        }
    }
}
