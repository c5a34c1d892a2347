use tlars_syntax::{MAX_NESTING, Sources};

use crate::{diagnostics::print, in_module, parse_units, read_config, read_module};

const ENCLOSURES: &[(&str, &str)] = &[
    ("(", ")"),
    ("{", "}"),
    ("<<", ">>"),
    ("F(", ")"),
    ("f[", "]"),
    ("[a |-> ", "]"),
    (r"[a \in ", " |-> 0]"),
    (r"{a \in ", " : p}"),
    ("[f EXCEPT !.a = ", "]"),
    ("IF p THEN ", " ELSE 0"),
    ("LET a == ", " IN a"),
    (r"\E a \in ", " : p"),
    ("CASE ", " -> 0"),
    ("WF_v(", ")"),
];

fn nest(open: &str, core: &str, close: &str, depth: usize) -> String {
    format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
}

fn on_small_stack(test: fn()) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap().join().unwrap();
}

#[test]
fn nesting_is_accepted_up_to_the_limit_and_refused_beyond_it() {
    on_small_stack(|| {
        for (open, close) in ENCLOSURES {
            let parse = |depth| parse_units(&format!("A == {}", nest(open, "0", close, depth)));
            assert_eq!(parse(MAX_NESTING).err(), None, "{open}");
            for depth in [MAX_NESTING + 1, 5_000] {
                assert!(parse(depth).unwrap_err().message.contains("levels deep"), "{open}");
            }
        }
        let config = format!("CONSTANT S = {}", nest("{", "", "}", MAX_NESTING));
        assert!(read_config(&mut Sources::default(), config.as_bytes()).is_ok());
    });
}

/// A grammar that read any bracket's contents twice would never finish this.
#[test]
fn an_error_deep_inside_brackets_is_found_without_backtracking() {
    for (open, close) in ENCLOSURES {
        let error = parse_units(&format!("A == {}", nest(open, "1 + ;", close, 100))).unwrap_err();
        assert_eq!(error.message, "expected an expression, found `;`", "{open}");
    }
}

#[test]
fn long_runs_are_built_and_dropped_without_overflowing_the_stack() {
    on_small_stack(|| {
        for link in ["1+", "~", "IF 1 THEN 1 ELSE ", r"/\ "] {
            let module = parse_units(&format!("A == {}1", link.repeat(10_000)));
            assert_eq!(module.unwrap().tree.units.len(), 1, "{link}");
        }
        assert!(parse_units(&nest("(*", " ", "*)", 100_000)).is_ok());
    });
}

#[test]
fn mutated_files_give_a_tree_or_a_printable_error() {
    let module = in_module(
        "EXTENDS Naturals\nCONSTANT F(_) (* é *)\n\
         A(x) == /\\ \\E <<a, b>> ∈ S : [x EXCEPT ![a].f = @ + 1]' = {y \\in T : “s”}\n\
         \t/\\ CASE I!p -> LET q == <<1.5>> IN q [] OTHER -> l :: WF_v(B)\n\
         THEOREM ASSUME NEW n PROVE [][A]_v <1>1. p BY DEF A <1> QED",
    );
    let config = "CONSTANTS N = {a, <<-1..2>>, [f |-> \"é\"]} F <- [M] G\nSYMMETRY Permutations(N)";
    let mut random = fastrand::Rng::with_seed(1);
    let mut accepted = 0;
    for round in 0..600 {
        let is_config = round % 4 == 0;
        let mut bytes = Vec::from(if is_config { config } else { &module });
        for _ in 0..random.usize(1..4) {
            let (at, from) = (random.usize(..bytes.len()), random.usize(..bytes.len()));
            let piece: Vec<_> = bytes[from..].iter().copied().take(random.usize(..6)).collect();
            match random.u8(..4) {
                0 => bytes[at] = random.u8(..),
                1 => drop(bytes.drain(at + 1..bytes.len().min(at + 1 + piece.len()))),
                _ => drop(bytes.splice(at..at, piece)),
            }
        }
        let mut sources = Sources::default();
        let error = match is_config {
            true => read_config(&mut sources, &bytes).err(),
            false => read_module(&mut sources, &bytes).err(),
        };
        match error {
            Some(error) => assert!(!print(&sources, &error).contains("Failed to read")),
            None => accepted += 1,
        }
    }
    assert!((30..570).contains(&accepted), "{accepted}");
}
