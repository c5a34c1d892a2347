---- MODULE Locks ----
EXTENDS Naturals
(* --algorithm Locks
variables held = {};
process Taker \in 1..2
begin
  First: await self \notin held; held := held \cup {self};
  Second: await 3 - self \notin held; held := {};
end process;
end algorithm; *)
====
