---- MODULE Checks ----
\* What the tests of all modules use. It exports none of the modules under test.
LOCAL INSTANCE TLCExt

Fails(expression) == AssertError("", expression)
====
