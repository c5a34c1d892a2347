//! Hosts that are network namespaces, joined by a bridge in a namespace of its own.
//!
//! No interface or route leads out of them, and nothing is added to the machine's own network.

use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

pub(super) const HOSTS: usize = 3;

/// Dropping it kills what still runs on the hosts, and removes them.
pub(super) struct Network {
    /// The user and group to go back to, if it takes `sudo` to become root.
    user: Option<[String; 2]>,
    namespaces: Vec<String>,
}

/// From a range that is reserved for tests.
pub(super) fn address(host: usize) -> String {
    format!("198.18.0.{}", host + 1)
}

fn namespace(name: impl ToString) -> String {
    format!("tlars-{}-{}", std::process::id(), name.to_string())
}

impl Network {
    pub(super) fn new() -> Result<Self> {
        let id = |flag| output(Command::new("id").arg(flag));
        let user = Some([id("-u")?, id("-g")?]).filter(|[user, _]| user != "0");
        let (mut network, switch) = (Self { user, namespaces: Vec::new() }, namespace("switch"));
        network.add_namespace(&switch)?;
        network.ip(&format!("-n {switch} link add name bridge0 up type bridge"))?;
        for host in 0..HOSTS {
            let (name, address) = (namespace(host), address(host));
            network.add_namespace(&name)?;
            network.ip(&format!(
                "-n {switch} link add port{host} type veth peer name wire netns {name}"
            ))?;
            network.ip(&format!("-n {switch} link set port{host} master bridge0 up"))?;
            network.ip(&format!("-n {name} address add {address}/24 dev wire"))?;
            network.ip(&format!("-n {name} link set wire up"))?;
            network.ip(&format!("-n {name} link set lo up"))?;
        }
        Ok(network)
    }

    pub(super) fn command_on(&self, host: usize, program: &Path) -> Command {
        let mut command = self.as_root("ip");
        command.args(["netns", "exec", &namespace(host)]);
        if let Some([user, group]) = &self.user {
            command.args(["setpriv", "--clear-groups", "--reuid", user, "--regid", group]);
        }
        command.arg(program);
        command
    }

    /// The host's interface stays up, so its packets vanish without an error.
    pub(super) fn cut_off(&self, host: usize) -> Result<()> {
        self.ip(&format!("-n {} link set port{host} nomaster", namespace("switch"))).map(drop)
    }

    pub(super) fn kill_all_on(&self, host: usize) -> Result<()> {
        self.kill_all_in(&namespace(host))
    }

    fn kill_all_in(&self, namespace: &str) -> Result<()> {
        for id in self.ip(&format!("netns pids {namespace}"))?.split_whitespace() {
            output(Command::new("sh").args(["-c", &format!("kill -KILL {id}")]))?;
        }
        Ok(())
    }

    fn add_namespace(&mut self, name: &str) -> Result<()> {
        self.ip(&format!("netns add {name}")).context("this needs iproute2, and root or sudo")?;
        self.namespaces.push(name.to_owned());
        Ok(())
    }

    fn ip(&self, line: &str) -> Result<String> {
        output(self.as_root("ip").args(line.split(' ')))
    }

    fn as_root(&self, program: &str) -> Command {
        let mut command = Command::new(if self.user.is_some() { "sudo" } else { program });
        if self.user.is_some() {
            command.args(["--non-interactive", program]);
        }
        command
    }
}

impl Drop for Network {
    fn drop(&mut self) {
        for name in &self.namespaces {
            _ = self.kill_all_in(name);
            if let Err(error) = self.ip(&format!("netns delete {name}")) {
                eprintln!("warning: {error:#}");
            }
        }
    }
}

fn output(command: &mut Command) -> Result<String> {
    let output = command.stdin(Stdio::null()).output();
    let output = output.with_context(|| format!("could not run {command:?}"))?;
    ensure!(
        output.status.success(),
        "{command:?}: {}",
        String::from_utf8_lossy(&output.stderr).trim()
    );
    Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
