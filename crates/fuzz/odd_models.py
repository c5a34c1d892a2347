"""Well-formed models that apply operators to values of any kind, which byte edits seldom reach."""

import re
from pathlib import Path

MODULES = Path(__file__).resolve().parent.parent / "tlars-model/modules"
BASE = ["Integers", "Sequences", "FiniteSets", "TLC", "TLCExt"]
# None of these can read a file.
EXTRAS = """Bags BagsExt Bitwise Combinatorics DyadicRationals FiniteSetsExt Folds Functions Graphs
    Randomization Relation SVG SequencesExt Statistics UndirectedGraphs VectorClocks""".split()
DEFINITION = re.compile(r"^(\w+)\(((?:[^()]|\([_, ]+\))*)\) ==", re.MULTILINE)

VALUES = r"""0; 1; 2; 3; -1; 64; 9223372036854775807; -9223372036854775807 - 1; TRUE; FALSE; m; x; y;
    x; y; ""; "a"; "é∈b"; {}; {1}; {1, 2}; 0..2; 2..1; {m}; {m, 1}; {{}}; {"a"}; {<<1, 2>>, <<2, 1>>};
    {<<>>}; {{1, 2}}; <<>>; <<1>>; <<2, 1, 2>>; <<<<>>, <<1>>>>; <<1, "a">>; <<{}, m>>; [a |-> 1];
    0 :> 0; m :> -1; 1 :> 9223372036854775807; [node |-> {1, 2}, edge |-> {<<1, 2>>, <<2, 3>>}];
    [node |-> {1}, edge |-> {{1}, {}}]; [num |-> 1, den |-> 0]; Nat; Int; STRING; BOOLEAN; Any;
    Seq({}); Seq({1}); SUBSET {1}; SUBSET Nat; [{1} -> Nat]; [n \in Nat |-> n]; Nat \ {0};
    {n \in Nat : n < 2}; [a : {1, 2}]; {1} \X {}; 9223372036854775806..9223372036854775807"""
FORMS = r"""# + #; # - #; # * #; # \div #; # % #; # ^ #; -#; # .. #; # < #; # = #; # \in #; # \cup #;
    # \cap #; # \ #; # \subseteq #; # \X #; # \o #; # :> #; # @@ #; #[#]; #[#, #]; #.a; {#, #};
    <<#, #>>; [a |-> #]; [a : #]; [# -> #]; SUBSET #; UNION #; DOMAIN #; [# EXCEPT ![#] = #];
    [# EXCEPT ![#][#] = @]; [# EXCEPT !.a = <<@>>]; IF # THEN # ELSE #; CASE # -> # [] OTHER -> #;
    # /\ #; # => #; ENABLED (x' \in # /\ y' = #); [$ \in # |-> <<$, #>>]; {$ \in # : $ \in #};
    {$[#] : $ \in #}; {<<$, #>> : $ \in #}; \E $ \in # : $ = #; \A <<$, $b>> \in # : $ = #;
    CHOOSE $ \in # : $ /= #; LET $ == # IN <<$, $>>; LET $[$b \in #] == <<$b, #>> IN $[#]"""
VALUES, FORMS = ([item.strip() for item in text.split(";")] for text in (VALUES, FORMS))


def odd_model(random):
    """The units of a module, and its configuration."""
    extra = random.choice(EXTRAS)
    calls = operators([extra]) * 3 + operators(BASE[1:4])
    names = (f"v{number}" for number in range(10**6))

    def expression(depth):
        if depth == 0:
            return f"({random.choice(VALUES)})"
        form = random.choice(random.choice([calls, FORMS])).replace("$", next(names))
        return "(" + re.sub("#", lambda _: expression(random.randrange(depth)), form) + ")"

    # An error would end the search, and with it the chances of the expressions after it.
    tries = [expression(random.randint(1, 3)) for _ in range(12)]
    steps = [f'~AssertError("", ToString({{{it}}})) /\\ x\' = {it} /\\ y\' = x' for it in tries]
    units = [
        f"EXTENDS {', '.join([*BASE, extra])} CONSTANT m VARIABLES x, y",
        "Init == x \\in {<<1, 2>>} /\\ y = {1}",
        "Next ==" + "".join(f"\n  \\/ {step}" for step in steps),
    ]
    return "\n".join(units), "CONSTANT m = m INIT Init NEXT Next"


def operators(modules):
    """A call of each operator, with # for any expression and $ for a fresh name."""
    calls = []
    for module in modules:
        for name, parameters in DEFINITION.findall((MODULES / f"{module}.tla").read_text()):
            arities = [it.count("_") for it in re.findall(r"\w+(\([_, ]+\))?", parameters)]
            calls.append(f"{name}({', '.join(map(argument, arities))})")
    return calls


def argument(arity):
    names = ", ".join(f"${letter}" for letter in "abcdef"[:arity])
    return f"LAMBDA {names} : IF $a = # THEN # ELSE $a" if arity else "#"
