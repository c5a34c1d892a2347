//! An editor or a browser can hold a run only if it needs no terminal, signal or socket.

use std::process::Command;

#[test]
fn no_dependency_is_for_terminals_signals_or_sockets() {
    let tree = Command::new(env!("CARGO"))
        .args(["tree", "--offline", "--edges=normal", "--prefix=none", "--package=tlars-run"])
        .output()
        .unwrap();
    assert!(tree.status.success(), "{}", String::from_utf8_lossy(&tree.stderr));
    let tree = String::from_utf8(tree.stdout).unwrap();
    let names: Vec<_> = tree.lines().filter_map(|line| line.split(' ').next()).collect();
    assert!(names.contains(&"tlars-check"), "{tree}");
    let barred =
        ["clap", "rustyline", "terminal_size", "signal-hook", "mio", "timely", "tlars-cluster"];
    assert!(!barred.iter().any(|name| names.contains(name)), "{tree}");
}
