//! Well-formed models that apply operators to values of any kind, which byte edits seldom reach.

use anyhow::Result;
use fastrand::Rng;

use crate::binary::repository;

/// The modules of which each model uses one. None of them can read a file.
const EXTRAS: &str = "Bags; BagsExt; Bitwise; Combinatorics; DyadicRationals; FiniteSetsExt; Folds;
    Functions; Graphs; Randomization; Relation; SVG; SequencesExt; Statistics; UndirectedGraphs;
    VectorClocks";
const VALUES: &str = r#"0; 1; 2; 3; -1; 64; 9223372036854775807; -9223372036854775807 - 1; TRUE; FALSE; m; x; y;
    x; y; ""; "a"; "é∈b"; {}; {1}; {1, 2}; 0..2; 2..1; {m}; {m, 1}; {{}}; {"a"}; {<<1, 2>>, <<2, 1>>};
    {<<>>}; {{1, 2}}; <<>>; <<1>>; <<2, 1, 2>>; <<<<>>, <<1>>>>; <<1, "a">>; <<{}, m>>; [a |-> 1];
    0 :> 0; m :> -1; 1 :> 9223372036854775807; [node |-> {1, 2}, edge |-> {<<1, 2>>, <<2, 3>>}];
    [node |-> {1}, edge |-> {{1}, {}}]; [num |-> 1, den |-> 0]; Nat; Int; STRING; BOOLEAN; Any;
    Seq({}); Seq({1}); SUBSET {1}; SUBSET Nat; [{1} -> Nat]; [n \in Nat |-> n]; Nat \ {0};
    {n \in Nat : n < 2}; [a : {1, 2}]; {1} \X {}; 9223372036854775806..9223372036854775807"#;
/// `#` stands for any expression, and `$` for a fresh name.
const FORMS: &str = r"# + #; # - #; # * #; # \div #; # % #; # ^ #; -#; # .. #; # < #; # = #; # \in #; # \cup #;
    # \cap #; # \ #; # \subseteq #; # \X #; # \o #; # :> #; # @@ #; #[#]; #[#, #]; #.a; {#, #};
    <<#, #>>; [a |-> #]; [a : #]; [# -> #]; SUBSET #; UNION #; DOMAIN #; [# EXCEPT ![#] = #];
    [# EXCEPT ![#][#] = @]; [# EXCEPT !.a = <<@>>]; IF # THEN # ELSE #; CASE # -> # [] OTHER -> #;
    # /\ #; # => #; ENABLED (x' \in # /\ y' = #); [$ \in # |-> <<$, #>>]; {$ \in # : $ \in #};
    {$[#] : $ \in #}; {<<$, #>> : $ \in #}; \E $ \in # : $ = #; \A <<$, $b>> \in # : $ = #;
    CHOOSE $ \in # : $ /= #; LET $ == # IN <<$, $>>; LET $[$b \in #] == <<$b, #>> IN $[#]";

pub(super) const CONFIG: &str = "CONSTANT m = m INIT Init NEXT Next";

/// The units of a module.
pub(super) fn generate(random: &mut Rng) -> Result<String> {
    let extra = pick(random, EXTRAS);
    let calls = calls(&[extra, extra, extra, "Sequences", "FiniteSets", "TLC"])?;
    let mut units = format!(
        "EXTENDS Integers, Sequences, FiniteSets, TLC, TLCExt, {extra} CONSTANT m VARIABLES x, y\n\
         Init == x \\in {{<<1, 2>>}} /\\ y = {{1}}\nNext =="
    );
    for _ in 0..12 {
        let it = expression(random.u8(1..=3), random, &calls);
        // An error would end the search, and with it the chances of the expressions after it.
        units +=
            &format!("\n  \\/ ~AssertError(\"\", ToString({{{it}}})) /\\ x' = {it} /\\ y' = x");
    }
    Ok(units)
}

fn expression(depth: u8, random: &mut Rng, calls: &str) -> String {
    let forms = if depth == 0 { VALUES } else { [calls, FORMS][random.usize(..2)] };
    // A binder's scope holds only shallower expressions, so the depth makes its name fresh.
    let form = pick(random, forms).replace('$', &format!("v{depth}"));
    let filled = form
        .split('#')
        .map(str::to_owned)
        .reduce(|before, after| before + &expression(random.u8(..depth), random, calls) + &after);
    format!("({})", filled.unwrap_or_default())
}

fn pick<'a>(random: &mut Rng, list: &'a str) -> &'a str {
    random.choice(list.split(';').collect::<Vec<_>>()).unwrap_or_default().trim()
}

/// A call of each operator of the modules, written like [`FORMS`].
fn calls(modules: &[&str]) -> Result<String> {
    let argument = |parameter: &str| match parameter.split_once('(') {
        None => "#".to_owned(),
        Some((_, holes)) => {
            let names = ["$a", "$b", "$c", "$d"][..holes.matches('_').count()].join(", ");
            format!("LAMBDA {names} : IF $a = # THEN # ELSE $a")
        }
    };
    let call = |line: &str| {
        let (name, parameters) = line.split_once(") ==")?.0.split_once('(')?;
        let arguments: Vec<_> = parameters.replace(", _", "_").split(',').map(argument).collect();
        name.chars().all(char::is_alphanumeric).then(|| format!("{name}({})", arguments.join(", ")))
    };
    let mut calls = Vec::new();
    for module in modules {
        let path = repository().join(format!("crates/tlars-model/modules/{module}.tla"));
        calls.extend(std::fs::read_to_string(path)?.lines().filter_map(call));
    }
    Ok(calls.join(";"))
}
