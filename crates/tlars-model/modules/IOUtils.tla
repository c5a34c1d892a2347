---- MODULE IOUtils ----
\* Files, programs and the environment. An outcome is a record of exitValue, stdout and stderr.
LOCAL INSTANCE TLC
LOCAL INSTANCE Integers
LOCAL INSTANCE Sequences
LOCAL INSTANCE SequencesExt

\* Any value, in a binary format.
IOSerialize(value, path, compress) == NATIVE
IODeserialize(path, compressed) == NATIVE

\* Text, with options such as [format |-> "TXT", charset |-> "UTF-8"]. Both give an outcome, and
\* the text that was read is its stdout.
Serialize(value, path, options) == NATIVE
Deserialize(path, options) == NATIVE

\* The outcome of a program. A command is a sequence of strings: the program and its arguments.
\* env is a record of further environment variables. In each string of a template, %s stands for
\* the next of the parameters and %2$s for the second.
IOExec(command) == NATIVE
IOEnvExec(env, command) == NATIVE
IOExecTemplate(template, parameters) == NATIVE
IOEnvExecTemplate(env, template, parameters) == NATIVE

\* The environment variables, as a record.
IOEnv == NATIVE

atoi(digits) == NATIVE
zeroPadN(n, width) == FlattenSeq([i \in 1..width - Len(ToString(n)) |-> "0"] \o <<ToString(n)>>)
====
