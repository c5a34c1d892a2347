---- MODULE GraphVizTest ----
EXTENDS GraphViz, Checks

Dot(nodes, edges) == DotDiGraph([node |-> nodes, edge |-> edges], LAMBDA n : n, LAMBDA e : e[2])

ASSUME Dot({7, 8}, {<<8, 7>>, <<8, 9>>}) =
  "digraph MyGraph {1[label=\"7\"];2[label=\"8\"];2->1[label=\"7\"];2->3[label=\"9\"];}"
ASSUME Dot({"\\\"];"}, {}) = "digraph MyGraph {1[label=\"\\\\\\\"];\"];}"
ASSUME Fails(Dot({1}, {1}))
====
