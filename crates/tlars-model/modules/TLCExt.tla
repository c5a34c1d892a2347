---- MODULE TLCExt ----
\* More operators that talk to the model checker.
LOCAL INSTANCE TLC
LOCAL INSTANCE Integers

\* a = b, which prints both sides when it is false.
AssertEq(a, b) == NATIVE

\* Whether evaluating the expression fails. The message is not compared.
AssertError(message, expression) == NATIVE

TLCGetOrDefault(key, default) == NATIVE

\* The register's value, which is then replaced by Op(that value, operand).
TLCGetAndSet(key, Op(_, _), operand, default) == NATIVE

\* The states up to and including the one at hand, as records.
Trace == NATIVE

\* The counterexample as a graph, whose nodes are pairs of a position and a state. An edge is a
\* triple, of which the middle would describe the action.
CounterExample ==
  LET node(i) == <<i, Trace[i]>>
  IN  [state  |-> {node(i) : i \in DOMAIN Trace},
       action |-> {<<node(i - 1), <<>>, node(i)>> : i \in DOMAIN Trace \ {1}}]

ToTrace(graph) ==
  [i \in {node[1] : node \in graph.state} |-> (CHOOSE node \in graph.state : node[1] = i)[2]]

TLCModelValue(name) == NATIVE

\* TRUE. Only a simulation would ever evaluate the expression.
TLCDefer(expression) == NATIVE

TLCNoOp(value) == value
PickSuccessor(condition) == NATIVE

\* The expression, which is evaluated once for each key.
TLCCache(expression, key) == NATIVE

\* A 32-bit hash.
TLCFP(value) == NATIVE

TLCEvalDefinition(name) == NATIVE
====
