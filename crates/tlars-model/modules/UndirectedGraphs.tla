---- MODULE UndirectedGraphs ----
\* Undirected graphs: records with a set `node` and a set `edge` of sets of one or two nodes.
LOCAL INSTANCE Naturals
LOCAL INSTANCE Sequences
LOCAL INSTANCE FiniteSets

\* All graphs whose nodes are exactly S.
UndirectedGraphs(S) == [node : {S}, edge : SUBSET {{a, b} : a, b \in S}]

LOCAL HasEdgesOfSize(G, sizes) ==
  /\ DOMAIN G = {"node", "edge"}
  /\ \A link \in G.edge : link \subseteq G.node /\ Cardinality(link) \in sizes

IsUndirectedGraph(G) == HasEdgesOfSize(G, {1, 2})
IsLoopFreeUndirectedGraph(G) == HasEdgesOfSize(G, {2})
UndirectedSubgraph(G) == {H \in [node : SUBSET G.node, edge : SUBSET G.edge] : IsUndirectedGraph(H)}

\* A path has at least one node. A simple one has none twice.
Path(G) ==
  {walk \in Seq(G.node) : Len(walk) > 0 /\ \A i \in 2..Len(walk) : {walk[i - 1], walk[i]} \in G.edge}
SimplePath(G) == NATIVE

AreConnectedIn(a, b, G) == NATIVE
ConnectedComponents(G) == NATIVE

\* The graph without nodes is not connected.
IsStronglyConnected(G) == Cardinality(ConnectedComponents(G)) = 1
====
