---- MODULE CSVTest ----
EXTENDS CSV, Checks

ASSUME CSVRecords("rows.csv") = 0 /\ CSVRead(<<"k">>, ";", "rows.csv") = <<>>
ASSUME CSVWriteRecord([size |-> 3, name |-> "elm"], ";", TRUE, "rows.csv")
ASSUME CSVWrite("%2$s%%;%s", <<{1}, 8>>, "rows.csv")
ASSUME CSVRecords("rows.csv") = 3
ASSUME CSVRead(<<"k", "l">>, ";", "rows.csv") =
  <<[k |-> "size", l |-> "name"], [k |-> "3", l |-> "\"elm\""], [k |-> "8%", l |-> "{1}"]>>

ASSUME Fails(CSVRead(<<"k", "l", "m">>, ";", "rows.csv"))
ASSUME Fails(CSVWrite("%s;%s", <<1>>, "rows.csv"))
ASSUME CSVRecords("rows.csv") = 3

ASSUME CSVWrite("%2$3s|%-3s|%1$.1s\t%2$3.0s", <<12, 7>>, "wide.csv")
ASSUME CSVRead(<<"k", "l", "m">>, "\\|", "wide.csv") = <<[k |-> "  7", l |-> "12 ", m |-> "1\t   "]>>
ASSUME CSVRead(<<"k">>, "\\t", "wide.csv") = <<[k |-> "  7|12 |1"]>>
====
