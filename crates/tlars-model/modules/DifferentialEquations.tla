---- MODULE DifferentialEquations ----
\* Lets a specification of a hybrid system load.

\* Its value is made of real numbers, so evaluating it is an error.
Integrate(equation, start, end, initial) == NATIVE
====
