---- MODULE CSV ----
\* Files with a row on each line. Values are written in TLA+ notation, and read as strings.
LOCAL INSTANCE TLC
LOCAL INSTANCE Integers

\* Appends the template, with %s standing for the next of the values and %2$s for the second.
CSVWrite(template, values, path) == NATIVE

\* Appends a record's values, after a line with its field names if withHeader is TRUE.
CSVWriteRecord(record, delimiter, withHeader, path) == NATIVE

\* The rows as a sequence of records, and their number. A missing file has no rows.
CSVRead(columns, delimiter, path) == NATIVE
CSVRecords(path) == NATIVE
====
