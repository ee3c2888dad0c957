use std::path::{Path, PathBuf};

use outvote::{
    Campaign, CellKind, Denied, FaultClass, FaultModel, FaultOptions, FaultReport, PortMap, Review,
    Shard,
};

use super::console::{Console, Failure, Result, Status};
use super::request::Request;
use super::review::ReviewArgs;
use super::source::{CopyArgs, NAMING_FILES, ReadArgs, Subject};
use super::values::{assignment, keyword};

/// Say exactly which faults a circuit survives
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  outvote faults voter.v --as majority\n  outvote faults counter.v --model upset --flag alarm --deny silent --html review.html"
)]
pub struct Faults {
    /// The name of a cell, a design file, HDL files, or one netlist
    #[arg(value_name = "CELL|FILE", required_unless_present_any = NAMING_FILES)]
    source: Vec<PathBuf>,
    /// What a fault is
    #[arg(long, default_value = "stuck", value_parser = keyword(FaultModel::ALL))]
    model: FaultModel,
    /// Count stuck-at faults that a gate makes equivalent as one
    #[arg(long)]
    collapse: bool,
    /// How many faults strike at once
    #[arg(long, value_name = "K", default_value = "1")]
    order: usize,
    /// An output that is a flag, not data; !PORT if it is active low
    #[arg(long, value_name = "PORT")]
    flag: Vec<String>,
    /// Outputs that are copies of one another, and are voted on outside
    #[arg(long, value_name = "A,B,C")]
    voted: Vec<String>,
    #[command(flatten)]
    copies: CopyArgs,
    /// Keep to a net, a vector, an instance, or a pattern with *
    #[arg(long, value_name = "PATTERN")]
    only: Vec<String>,
    /// Leave out the sites that match
    #[arg(long, value_name = "PATTERN")]
    except: Vec<String>,
    /// Start from the state that this input forces; !PORT if it is active low
    #[arg(long, value_name = "PORT")]
    reset: Option<String>,
    /// Keep that reset off after the start
    #[arg(long, requires = "reset")]
    reset_once: bool,
    /// Take the file as this cell, so that its replicas are equal and its flags are flags
    #[arg(long = "as", value_name = "CELL", value_parser = keyword(CellKind::ALL))]
    kind: Option<CellKind>,
    /// Give a port its role, as for `check`
    #[arg(long, value_name = "ROLE=PORT", value_parser = assignment, requires = "kind")]
    map: Vec<(String, String)>,
    /// How many of a voter's replicas may hold anything [default: 0]
    #[arg(long, value_name = "T")]
    wrong: Option<usize>,
    /// Look for witnesses with the inputs in this VCD or CSV file
    #[arg(long, value_name = "FILE")]
    stimulus: Option<PathBuf>,
    /// The cycle of the stimulus in which flips and upsets strike
    #[arg(long, value_name = "CYCLE")]
    at: Option<usize>,
    /// Skip the proofs, which leaves all but the silent faults undecided
    #[arg(long)]
    simulate_only: bool,
    /// Do part I of N, for `outvote merge`
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Save progress in this file, and take up from it if it is there
    #[arg(long, value_name = "FILE")]
    resume: Option<PathBuf>,
    /// Also write compact stuck-at test vectors
    #[arg(long, value_name = "FILE.csv")]
    vectors: Option<PathBuf>,
    /// Instead of a report, write the VCD of this fault's witness; give its name or number
    #[arg(long, value_name = "FAULT", conflicts_with_all = ["vectors", "deny", "shard", "resume", "html", "junit"])]
    witness: Option<String>,
    #[command(flatten)]
    delivery: Delivery,
    #[command(flatten)]
    request: Request,
    #[command(flatten)]
    read: ReadArgs,
    #[command(flatten)]
    review: ReviewArgs,
}

impl Faults {
    pub fn run(mut self, console: &Console) -> Result {
        self.read.copies = self.copies.clone();
        self.review.begin(&[&self.delivery.output, &self.vectors, &self.resume])?;
        self.delivery.check_model(self.model)?;
        if self.resume.is_some() && [&self.delivery.output, &self.vectors].contains(&&self.resume) {
            let help = "give `--resume` a file of its own";
            return Err(Failure::new("the progress would be written over", help));
        }
        let Subject { netlist, cell } = match self.kind {
            Some(kind) => Subject {
                netlist: self.read.read(&self.source, console)?,
                cell: Some(self.request.cell.options(kind)),
            },
            None => self.read.subject(&self.source, &self.request, console)?,
        };
        let map =
            self.map.iter().fold(PortMap::default(), |map, (role, ports)| map.with(role, ports));
        let settings = cell
            .into_iter()
            .fold(self.settings(), |settings, cell| settings.cell(cell, map.clone()));
        let (campaign, options) = (Campaign::new(&netlist, &settings)?, console.options());
        if let Some(fault) = &self.witness {
            let waveform = campaign.witness(fault, &options)?;
            return console
                .write_to(self.delivery.output.as_deref(), |out| waveform.write_vcd(out))
                .map(|()| Status::Pass);
        }
        self.delivery.check()?;
        if let Some(file) = &self.vectors {
            let vectors = campaign.test_vectors(&options)?;
            outvote::write_file(file, |out| vectors.write_csv(out))?;
            console.say(format_args!(
                "wrote {}: {} tests expose {} faults",
                file.display(),
                vectors.count(),
                vectors.exposed()
            ));
        }
        let report = campaign.run(&options)?;
        let status = self.delivery.deliver(&report, console)?;
        self.review
            .write(|| Review::of_faults(&report, &campaign, &self.delivery.deny, &options))?;
        Ok(status)
    }

    fn settings(&self) -> FaultOptions {
        let settings = FaultOptions::new(self.model)
            .collapse(self.collapse)
            .order(self.order)
            .reset_once(self.reset_once)
            .simulate_only(self.simulate_only);
        let settings = self.flag.iter().fold(settings, FaultOptions::flag);
        let settings = self.voted.iter().fold(settings, FaultOptions::voted);
        let settings = self.copies.groups().fold(settings, FaultOptions::copies);
        let settings = self.only.iter().fold(settings, FaultOptions::only);
        let settings = self.except.iter().fold(settings, FaultOptions::except);
        let settings = self.reset.iter().fold(settings, FaultOptions::reset);
        let settings = self.stimulus.iter().fold(settings, FaultOptions::stimulus);
        let settings = self.resume.iter().fold(settings, FaultOptions::resume);
        let settings = self.wrong.into_iter().fold(settings, FaultOptions::wrong_replicas);
        let settings = self.at.into_iter().fold(settings, FaultOptions::strike_at);
        self.shard.into_iter().fold(settings, FaultOptions::shard)
    }
}

/// Join the shards of a fault campaign
#[derive(clap::Args)]
#[command(after_help = "Example:\n  outvote merge shards/*.json --deny silent -o faults.csv")]
pub struct Merge {
    /// The JSON report of every shard
    #[arg(value_name = "SHARD.json", required = true)]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    delivery: Delivery,
}

impl Merge {
    pub fn run(self, console: &Console) -> Result {
        self.delivery.check()?;
        let report = FaultReport::merge(&self.shards)?;
        self.delivery.check_model(report.model)?;
        self.delivery.deliver(&report, console)
    }
}

const DENIABLE: [Denied; 6] = [
    Denied::Class(FaultClass::Masked),
    Denied::Class(FaultClass::Corrected),
    Denied::Class(FaultClass::Detected),
    Denied::Class(FaultClass::Silent),
    Denied::Class(FaultClass::Undecided),
    Denied::Latent,
];

/// What becomes of a report.
#[derive(clap::Args)]
struct Delivery {
    /// Write every fault to this .json or .csv file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Exit with 1 if any fault is of this class, or is latent
    #[arg(long, value_name = "CLASS", value_delimiter = ',', value_parser = keyword(&DENIABLE))]
    deny: Vec<Denied>,
}

fn has_extension(file: &Path, extension: &str) -> bool {
    file.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

impl Delivery {
    /// Before the work, not after it.
    fn check(&self) -> Result<()> {
        match self
            .output
            .as_deref()
            .filter(|file| !has_extension(file, "json") && !has_extension(file, "csv"))
        {
            Some(file) => Err(Failure::new(
                format!("`{}` names no format for a report", file.display()),
                "end it with .json or .csv",
            )),
            None => Ok(()),
        }
    }

    fn deliver(&self, report: &FaultReport, console: &Console) -> Result {
        if let Some(file) = &self.output {
            outvote::write_file(file, |out| match has_extension(file, "csv") {
                true => report.write_csv(out),
                false => serde_json::to_writer_pretty(&mut *out, report)
                    .map_err(Into::into)
                    .and_then(|()| writeln!(out)),
            })?;
        }
        console.print(report)?;
        Ok(report.verdict(&self.deny, &console.options()).into())
    }

    fn check_model(&self, model: FaultModel) -> Result<()> {
        if self.deny.contains(&Denied::Latent)
            && matches!(model, FaultModel::Stuck | FaultModel::Lut)
        {
            let help = "use `--model upset` or `--model flip`";
            return Err(Failure::new("only flips and upsets can be latent", help));
        }
        Ok(())
    }
}
