---- MODULE Statistics ----
\* Statistical tests.
EXTENDS Naturals

\* Whether Pearson's test finds the observed counts compatible with the expected proportions.
\* Both are functions to numbers, and the significance level is a string such as "0.05".
ChiSquare(expected, observed, level) == NATIVE
====
