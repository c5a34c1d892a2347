---- MODULE IOUtilsTest ----
EXTENDS IOUtils, Integers, TLCExt, Checks

value == [keys |-> SUBSET {1, 2}, owner |-> TLCModelValue("m")]
With(flags) == [format |-> "TXT", charset |-> "UTF-8", openOptions |-> flags]
Contents(path) == Deserialize(path, [format |-> "TXT", charset |-> "UTF-8"])

ASSUME IOSerialize(value, "value.bin", TRUE) /\ IODeserialize("value.bin", TRUE) = value

ASSUME Contents("note").exitValue = 1 /\ Serialize("lost", "note", With(<<"WRITE">>)).exitValue = 1
ASSUME Serialize("a long first draft", "note", With(<<"CREATE_NEW">>)).exitValue = 0
ASSUME Serialize("one", "note", With(<<"WRITE", "CREATE", "TRUNCATE_EXISTING">>)).exitValue = 0
ASSUME Serialize(" two", "note", With(<<"APPEND">>)).exitValue = 0
ASSUME Serialize("lost", "note", With(<<"CREATE_NEW">>)).exitValue = 1
ASSUME Contents("note") = [exitValue |-> 0, stdout |-> "one two", stderr |-> ""]
ASSUME Serialize(<<1, <<>>>>, "lines", [format |-> "NDJSON"]) /\ Contents("lines").stdout = "1\n[]\n"

ASSUME IOEnv.CARGO_PKG_NAME = "tlars-eval" /\ "no such variable" \notin DOMAIN IOEnv
ASSUME atoi("-204") = -204 /\ Fails(atoi("2 04"))
ASSUME zeroPadN(58, 4) = "0058" /\ zeroPadN(58, 1) = "58"
ASSUME Fails(IOExec(<<>>)) /\ Fails(IOExec(<<"./absent">>))

ascii == [format |-> "TXT", charset |-> "US-ASCII"]
ASSUME Serialize("e", "ascii", ascii).exitValue = 0 /\ Serialize("é", "ascii", ascii).exitValue = 1
ASSUME Deserialize("ascii", ascii).stdout = "e"
ASSUME Serialize("é", "utf", [format |-> "TXT"]).exitValue = 0 /\ Deserialize("utf", ascii).exitValue = 1
====
