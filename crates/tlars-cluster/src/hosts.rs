//! The list of processes: where each listens, and what messages call it.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs};

pub const DEFAULT_PORT: u16 = 7850;
/// Every process has a socket and three threads for each of the others.
pub const MAX_PROCESSES: usize = 256;

/// Indexed by rank.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Hosts(Vec<Host>);

#[derive(Debug, Clone, PartialEq, Eq)]
struct Host {
    /// A name or an address, without brackets.
    name: String,
    /// Zero leaves the choice to the operating system.
    port: u16,
    as_written: String,
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum HostsError {
    #[error("it lists no host")]
    Empty,
    #[error("line {line}: {problem}")]
    Line { line: usize, problem: String },
}

impl Hosts {
    /// Reads one `host` or `host:port` from each line. A `#` starts a comment.
    pub fn parse(file: &[u8]) -> Result<Self, HostsError> {
        // A byte-order mark overrules the encoding, and is dropped.
        let text = encoding_rs::UTF_8.decode(file).0.replace("\r\n", "\n");
        let mut hosts: Vec<Host> = Vec::new();
        for (line, text) in (1..).zip(text.split(['\n', '\r'])) {
            let entry = text.split('#').next().unwrap_or_default().trim();
            if entry.is_empty() {
                continue;
            }
            let error = |problem| HostsError::Line { line, problem };
            let host = Host::parse(entry).map_err(error)?;
            if hosts
                .iter()
                .any(|it| it.name.eq_ignore_ascii_case(&host.name) && it.port == host.port)
            {
                return Err(error(format!(
                    "{entry} is listed twice; give each process on a host a port of its own"
                )));
            } else if hosts.len() == MAX_PROCESSES {
                return Err(error(format!("there can be at most {MAX_PROCESSES} processes")));
            }
            hosts.push(host);
        }
        if hosts.is_empty() { Err(HostsError::Empty) } else { Ok(Self(hosts)) }
    }

    /// Processes on this machine. The first, which passes zero here, tells each the others' ports.
    pub fn on_loopback(count: usize, first_port: u16) -> Self {
        let host = |rank| Host {
            name: Ipv4Addr::LOCALHOST.to_string(),
            port: if rank == 0 { first_port } else { 0 },
            as_written: "localhost".to_owned(),
        };
        Self((0..count).map(host).collect())
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// What a message calls a process. A rank from elsewhere need not be in the list.
    pub fn name(&self, rank: usize) -> String {
        match self.0.get(rank) {
            Some(host) => format!("process {rank} ({})", host.as_written),
            None => format!("process {rank}"),
        }
    }

    pub(crate) fn addresses(&self, rank: usize) -> io::Result<Vec<SocketAddr>> {
        let Host { name, port, .. } = &self.0[rank];
        Ok((name.as_str(), *port).to_socket_addrs()?.collect())
    }
}

impl Host {
    fn parse(entry: &str) -> Result<Self, String> {
        let malformed = || {
            let shown: String = entry.chars().take(80).collect();
            format!("expected `host`, `host:port` or `[IPv6 address]:port`, but found {shown:?}")
        };
        let is_ipv6 = |text: &str| text.parse::<Ipv6Addr>().is_ok();
        let (name, port) = match entry.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
            Some((name, "")) if is_ipv6(name) => (name, None),
            Some((name, rest)) if is_ipv6(name) => {
                (name, Some(rest.strip_prefix(':').ok_or_else(malformed)?))
            }
            _ if is_ipv6(entry) => (entry, None),
            _ => entry.split_once(':').map_or((entry, None), |(name, port)| (name, Some(port))),
        };
        let is_in_name = |c: char| c.is_ascii_alphanumeric() || matches!(c, '.' | '-' | '_');
        if !is_ipv6(name) && (name.is_empty() || !name.chars().all(is_in_name)) {
            return Err(malformed());
        } else if name.parse().is_ok_and(|address: IpAddr| address.is_unspecified()) {
            return Err(format!("{name} is no address at which others could reach a process"));
        }
        let port = match port.map(str::parse) {
            None => DEFAULT_PORT,
            Some(Ok(port @ 1..)) => port,
            Some(_) => return Err(format!("the port of {name} must be a number from 1 to 65535")),
        };
        Ok(Self { name: name.to_owned(), port, as_written: entry.to_owned() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_of_a_line_is_read() {
        let file =
            "\u{feff}# nodes\r\na.example\r\n\r\n b:9 # second\n::1\n[::2]\n[::1]:7\n10.0.0.1:8";
        let hosts = Hosts::parse(file.as_bytes()).unwrap();
        let places: Vec<_> = hosts.0.iter().map(|it| (&*it.name, it.port)).collect();
        let usual = DEFAULT_PORT;
        assert_eq!(
            places,
            [
                ("a.example", usual),
                ("b", 9),
                ("::1", usual),
                ("::2", usual),
                ("::1", 7),
                ("10.0.0.1", 8)
            ]
        );
        assert_eq!(hosts.name(1), "process 1 (b:9)");

        let wide: Vec<_> =
            file.replace('\n', "\r").encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(Hosts::parse(&wide).unwrap().name(5), hosts.name(5));
    }

    #[test]
    fn an_error_names_its_line() {
        for entry in [
            "a:0",
            "a:65536",
            "a:",
            ":1",
            "a slots=2",
            "[::1",
            "[a]:1",
            "[::1]7",
            "0.0.0.0",
            "FIRST",
        ] {
            let error = Hosts::parse(format!("first\n\n{entry}\n").as_bytes()).unwrap_err();
            assert!(matches!(error, HostsError::Line { line: 3, .. }), "{entry}: {error}");
        }
        assert_eq!(Hosts::parse(b"# nothing\n"), Err(HostsError::Empty));
    }
}
