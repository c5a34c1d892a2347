---- MODULE UndirectedGraphsTest ----
EXTENDS UndirectedGraphs, Naturals, FiniteSets, Checks

Of(nodes, edges) == [node |-> nodes, edge |-> edges]
islands == Of(5..8, {{5, 7}, {6}, {7, 8}})

ASSUME IsUndirectedGraph(islands) /\ ~IsLoopFreeUndirectedGraph(islands) /\ ~IsUndirectedGraph(Of({5}, {{5, 6}}))
ASSUME Cardinality(UndirectedGraphs(5..7)) = 64 /\ Cardinality(UndirectedSubgraph(Of({5, 6}, {{5, 6}}))) = 5
ASSUME <<8, 7, 8>> \in Path(islands) /\ <<8, 5>> \notin Path(islands)
ASSUME SimplePath(Of({5, 6}, {{5}, {5, 6}})) = {<<5>>, <<6>>, <<5, 6>>, <<6, 5>>}
ASSUME AreConnectedIn(8, 5, islands) /\ ~AreConnectedIn(6, 5, islands)
ASSUME ConnectedComponents(islands) = {{6}, {5, 7, 8}}
ASSUME IsStronglyConnected(Of({5}, {})) /\ ~IsStronglyConnected(islands) /\ ~IsStronglyConnected(Of({}, {}))
ASSUME Fails(ConnectedComponents(Of({5, 6}, {<<5, 6>>})))
====
