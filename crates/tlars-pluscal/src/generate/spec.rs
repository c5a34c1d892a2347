//! `Next`, `Spec` with its fairness, and `Termination`.

use super::scope::Scope;
use super::{Generator, conjunction, may_terminate, string};
use crate::ast::{Fairness, Modifier, Relation, Role};
use crate::options::FairnessOption;
use crate::recursion::reachable;
use crate::text::Text;

impl Generator<'_> {
    pub(super) fn behavior(&self) -> Vec<Text> {
        let (done, terminating) = match self.algorithm.has_processes() {
            true => {
                let done = "\\A self \\in ProcSet: pc[self] = \"Done\"";
                (done, Text::list("/\\ ", [done, "UNCHANGED vars"].map(Text::from)))
            }
            false => ("pc = \"Done\"", Text::from("pc = \"Done\" /\\ UNCHANGED vars")),
        };
        let terminates = self.options.keeps_ending || may_terminate(self.algorithm);
        let mut units = Vec::new();
        let mut disjuncts = self.disjuncts();
        if terminates && self.options.done_disjunct {
            let comment = "(* Allow infinite stuttering to prevent deadlock on termination. *)";
            units.push(Text::from(comment).hang(0, Text::from("Terminating == ") + terminating));
            disjuncts.push(Text::from("Terminating"));
        }
        // Without `pc`, the one step of a sequential algorithm is itself called `Next`.
        if self.has_pc || self.algorithm.has_processes() {
            let next =
                disjuncts.into_iter().reduce(|all, one| all.hang(3, Text::from("\\/ ") + one));
            units.push(Text::from("Next == ") + next.unwrap_or_default());
        }

        let mut conjuncts = vec![Text::from("Init /\\ [][Next]_vars")];
        conjuncts.extend(self.next_is_fair().then(|| Text::from("WF_vars(Next)")));
        conjuncts.extend(self.processes().filter_map(|(index, _)| self.process_fairness(index)));
        units.push(Text::from("Spec == ") + conjunction(conjuncts));
        units.extend(terminates.then(|| Text::from(format!("Termination == <>({done})"))));
        units
    }

    /// The actions without a parameter, then the procedures, then the sets of processes.
    fn disjuncts(&self) -> Vec<Text> {
        let (mut plain, mut procedures, mut sets) = (Vec::new(), Vec::new(), Vec::new());
        let for_some = |set, action| Text::from("(\\E self \\in ") + set + ": " + action + ")";
        for (index, routine) in self.algorithm.routines.iter().enumerate() {
            let scope = Scope::of(self, index);
            match &routine.role {
                Role::Main => plain.extend(scope.label_actions()),
                _ if !scope.takes_self => plain.push(scope.routine_action()),
                Role::Procedure => procedures.push(scope.routine_action()),
                Role::Process { identity, .. } => {
                    sets.push(for_some(identity.value.clone(), scope.routine_action()));
                }
            }
        }
        let any_of =
            |actions: Vec<Text>| (!actions.is_empty()).then(|| self.filled(actions, " \\/ "));
        let procedures = any_of(procedures).map(|any| for_some(Text::from("ProcSet"), any));
        any_of(plain).into_iter().chain(procedures).chain(sets).collect()
    }

    fn next_is_fair(&self) -> bool {
        let sequential = !self.algorithm.has_processes();
        match self.options.fairness {
            Some(FairnessOption::Next) => true,
            Some(FairnessOption::Processes(_)) => sequential || self.algorithm.fair,
            Some(FairnessOption::Unfair) => sequential && self.algorithm.fair,
            None => self.algorithm.fair,
        }
    }

    /// The fairness of a process, which extends to the procedures that it may call.
    fn process_fairness(&self, index: usize) -> Option<Text> {
        let scope = Scope::of(self, index);
        let Role::Process { identity, fairness } = &scope.routine.role else { return None };
        let fairness = match self.options.fairness {
            Some(FairnessOption::Unfair) => return None,
            Some(FairnessOption::Processes(default)) => fairness.unwrap_or(default),
            Some(FairnessOption::Next) | None => (*fairness)?,
        };
        let routines = reachable(self.algorithm, vec![index]).into_iter();
        let conditions =
            conjunction(routines.flat_map(|one| scope.enter(one).fair(fairness)).collect());
        let condition = match identity.relation {
            Relation::Equal => conditions,
            Relation::In => {
                Text::from("\\A self \\in ") + identity.value.clone() + " : " + conditions
            }
        };
        Some(condition.written_at(scope.routine.name.span))
    }
}

impl Scope<'_> {
    /// The routine's fairness, less its `-` labels, and strong fairness for its `+` labels.
    fn fair(&self, fairness: Fairness) -> Vec<Text> {
        let marked = |modifier| {
            let labels =
                self.routine.labels().filter(move |label| label.modifier == Some(modifier));
            labels.map(|label| &label.name)
        };
        let mut unfair: Vec<_> =
            marked(Modifier::Unfair).map(|name| string(self.label(name))).collect();
        let guarded = |test: Text| {
            (self.read(self.built_in("pc")) + test).parenthesised()
                + " /\\ "
                + self.routine_action()
        };
        let action = match unfair.len() {
            0 => self.routine_action(),
            1 => guarded(Text::from(" # ") + unfair.remove(0)),
            _ => guarded(Text::from(" \\notin {") + self.generator.filled(unfair, ", ") + "}"),
        };
        let strong = |action: Text| Text::from("SF_vars(") + action + ")";
        match fairness {
            Fairness::Strong => vec![strong(action)],
            Fairness::Weak => {
                let labels = marked(Modifier::Strong).map(|name| strong(self.label_action(name)));
                [Text::from("WF_vars(") + action + ")"].into_iter().chain(labels).collect()
            }
        }
    }
}
