//! An outside program and all that it starts, as something that can be stopped at once.
//!
//! Stopping only the child is not enough: YoWASP's tools are Python wrappers, GHDL's driver is a
//! shell script, and Yosys starts ABC.

use std::io;
use std::process::{Child, Command, Stdio};

/// A process group, led by a shell that waits for the end of its input and then kills the group.
///
/// Only this process holds the other end of that pipe. The group therefore also ends if this process
/// dies without a chance to clean up, as it does by SIGKILL or in a program that catches no signals.
#[cfg(unix)]
pub(super) struct Family {
    /// None on a system without a shell. The program then stays in this process's own group.
    leader: Option<Child>,
}

#[cfg(unix)]
impl Family {
    /// The leader ignores what a member or the terminal may send to the whole group.
    const LEADER: &str = "trap '' HUP INT QUIT TERM TSTP TTIN TTOU; read -r line; kill -s KILL 0";

    pub fn start(command: &mut Command) -> io::Result<(Self, Child)> {
        use std::os::unix::process::CommandExt;

        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", Self::LEADER]).env_clear().process_group(0);
        shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        let family = Self { leader: shell.spawn().ok() };
        if let Some(leader) = &family.leader {
            command.process_group(leader.id().cast_signed());
        }
        match command.spawn() {
            Ok(child) => Ok((family, child)),
            Err(cause) => {
                family.stop();
                Err(cause)
            }
        }
    }

    pub fn stop(self) {
        if let Some(mut leader) = self.leader {
            drop(leader.stdin.take());
            let _ = leader.wait();
        }
    }
}

/// The tree of processes under one, which `taskkill` can find.
#[cfg(not(unix))]
pub(super) struct Family {
    /// Windows gives this number to no other process while the caller holds the [`Child`].
    root: u32,
}

#[cfg(not(unix))]
impl Family {
    pub fn start(command: &mut Command) -> io::Result<(Self, Child)> {
        let child = command.spawn()?;
        Ok((Self { root: child.id() }, child))
    }

    pub fn stop(self) {
        let mut command = Command::new("taskkill");
        command.args(["/F", "/T", "/PID", &self.root.to_string()]);
        let _ = command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).status();
    }
}
