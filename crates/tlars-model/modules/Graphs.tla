---- MODULE Graphs ----
\* Directed graphs: records with a set `node` and a set `edge` of pairs of nodes.
EXTENDS Naturals, Sequences, FiniteSets, SequencesExt, Relation

EmptyGraph == [node |-> {}, edge |-> {}]

\* All graphs whose nodes are exactly S.
Graphs(S) == [node : {S}, edge : SUBSET (S \X S)]

IsDirectedGraph(G) == DOMAIN G = {"node", "edge"} /\ G.edge \subseteq G.node \X G.node
Transpose(G) == [node |-> G.node, edge |-> {<<arc[2], arc[1]>> : arc \in G.edge}]
GraphUnion(G, H) == [node |-> G.node \cup H.node, edge |-> G.edge \cup H.edge]
IsUndirectedGraph(G) == IsDirectedGraph(G) /\ Transpose(G).edge = G.edge

DirectedSubgraph(G) == {H \in [node : SUBSET G.node, edge : SUBSET G.edge] : IsDirectedGraph(H)}
UndirectedSubgraph(G) == {H \in [node : SUBSET G.node, edge : SUBSET G.edge] : IsUndirectedGraph(H)}

\* A path has at least one node. A simple one has none twice.
Path(G) ==
  {walk \in Seq(G.node) : Len(walk) > 0 /\ \A i \in 2..Len(walk) : <<walk[i - 1], walk[i]>> \in G.edge}
SimplePath(G) == NATIVE

\* Whether a path leads from the one node to the other, and the same as a function on pairs.
AreConnectedIn(from, to, G) == NATIVE
ConnectionsIn(G) == NATIVE
IsStronglyConnected(G) == NATIVE

HasCycle(G) == NATIVE
IsDag(G) == IsDirectedGraph(G) /\ ~HasCycle(G)

Successors(G, n) == {to \in G.node : <<n, to>> \in G.edge}
Predecessors(G, n) == {from \in G.node : <<from, n>> \in G.edge}
AllSuccessors(G, S) == {to \in G.node : \E n \in S : <<n, to>> \in G.edge}
AllPredecessors(G, S) == {from \in G.node : \E n \in S : <<from, n>> \in G.edge}
OutDegree(G, n) == Cardinality(Successors(G, n))
InDegree(G, n) == Cardinality(Predecessors(G, n))
Roots(G) == {n \in G.node : InDegree(G, n) = 0}
Leaves(G) == {n \in G.node : OutDegree(G, n) = 0}

\* The nodes one or more edges away, which include n only if it is on a cycle.
Ancestors(G, n) == NATIVE
Descendants(G, n) == NATIVE

\* The edges lead from children to parents.
IsTreeWithRoot(G, root) ==
  /\ IsDirectedGraph(G)
  /\ \A n \in G.node : OutDegree(G, n) = IF n = root THEN 0 ELSE 1
  /\ G.node = {} \/ (root \in G.node /\ ~HasCycle(G))

IsBipartiteWithPartitions(G, Left, Right) ==
  LET Crosses(a, b) == a \in Left /\ b \in Right
  IN  /\ Left \cap Right = {}
      /\ \A n \in G.node : n \in Left \/ n \in Right
      /\ \A arc \in G.edge : Crosses(arc[1], arc[2]) \/ Crosses(arc[2], arc[1])
====
