---- MODULE Hostile ----
\* A walk on a square, with text that would do harm if a page took it for markup.
EXTENDS Naturals
CONSTANT Size
VARIABLES row, column, note
vars == <<row, column, note>>

Text == "</script><img src=x onerror=\"pwned=1\"><!--<script> \\ &lt; /* report */ }, >>"

Init == row = 0 /\ column = 0 /\ note = [text |-> Text, marks |-> {}]

Down(why) ==
  /\ row < Size \* </pre></script><script>pwned = 1</script>
  /\ row' = row + 1
  /\ note' = [note EXCEPT !.marks = @ \cup {Text}]
  /\ UNCHANGED column

Right == column < Size /\ column' = column + 1 /\ UNCHANGED <<row, note>>

Restart ==
  /\ row = Size /\ column = Size
  /\ row' = 0 /\ column' = 0 /\ note' = [note EXCEPT !.marks = {}]

Next == Right \/ Down("<b>bold</b>") \/ Restart
Spec == Init /\ [][Next]_vars /\ WF_vars(Next)

NeverFull == row + column < 2 * Size
Settles == <>[](row > 0)
====
