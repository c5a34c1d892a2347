---- MODULE GraphViz ----
\* Graphs as text for Graphviz.

\* The graph is a record of the sets `node` and `edge`, whose members are pairs.
DotDiGraph(graph, NodeLabel(_), EdgeLabel(_)) == NATIVE
====
