---- MODULE GraphsTest ----
EXTENDS Graphs, Checks

Of(nodes, edges) == [node |-> nodes, edge |-> edges]
fork == Of(5..7, {<<5, 6>>, <<5, 7>>})

ASSUME IsDirectedGraph(fork) /\ ~IsDirectedGraph(Of({5}, {<<5, 6>>})) /\ Graphs({}) = {EmptyGraph}
ASSUME ~IsUndirectedGraph(fork) /\ IsUndirectedGraph(GraphUnion(fork, Transpose(fork)))
ASSUME Cardinality(DirectedSubgraph(fork)) = 13 /\ Cardinality(UndirectedSubgraph(fork)) = 8
ASSUME <<5, 7>> \in Path(fork) /\ <<7, 5>> \notin Path(fork) /\ <<>> \notin Path(fork)
ASSUME Successors(fork, 5) = {6, 7} /\ Predecessors(fork, 7) = {5} /\ Roots(fork) = {5} /\ Leaves(fork) = {6, 7}
ASSUME AllSuccessors(fork, {5, 6}) = {6, 7} /\ AllPredecessors(fork, {6, 7}) = {5}
ASSUME IsTreeWithRoot(Transpose(fork), 5) /\ ~IsTreeWithRoot(fork, 5)
ASSUME ~IsTreeWithRoot(Of(5..7, {<<6, 7>>, <<7, 6>>}), 5)
ASSUME IsBipartiteWithPartitions(fork, {6, 7}, {5}) /\ ~IsBipartiteWithPartitions(fork, {5, 6}, {7})
ASSUME ~AreConnectedIn(8, 8, fork) /\ Fails(Descendants(fork, 8))

ASSUME \A G \in Graphs(5..7) :
  LET walks == {walk \in SeqOf(5..7, 4) : walk \in Path(G)}
      Ends(n) == {Last(walk) : walk \in {w \in walks : w[1] = n /\ Len(w) > 1}}
  IN  /\ SimplePath(G) = {walk \in walks : IsInjective(walk)}
      /\ \A n \in 5..7 : Descendants(G, n) = Ends(n) /\ Ancestors(Transpose(G), n) = Ends(n)
      /\ ConnectionsIn(G) = [m, n \in 5..7 |-> m = n \/ n \in Ends(m)]
      /\ ConnectionsIn(G) = [m, n \in 5..7 |-> AreConnectedIn(m, n, G)]
      /\ IsStronglyConnected(G) <=> Range(ConnectionsIn(G)) = {TRUE}
      /\ IsDag(G) <=> \A n \in 5..7 : n \notin Ends(n)

ASSUME ~HasCycle(Of(1..5000, {<<n, n + 1>> : n \in 1..4999}))
====
