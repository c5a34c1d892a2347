//! From the graph to closures, with a cache wherever one is likely to pay.

mod access;
mod actions;
mod caching;
mod data;
mod depth;
mod logic;
mod loops;
mod slips;
mod ties;
mod walks;

use std::sync::{Arc, OnceLock};

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use tlars_model::Model;
use tlars_operators::{Error, Host, Misuse, Result};
use tlars_syntax::{Doubt, Span};
use tlars_value::{Store, Value};

pub(crate) use caching::intern_for_cache;

use self::caching::Caching;
use self::depth::Nested;
use self::slips::Slips;
use self::walks::WalkCompiler;
use crate::ir::{
    Builder, Folder, Goal, Graph, Meaning, Meanings, NodeId, Op, Paths, RoutineId, Term,
};
use crate::runtime::{
    Budget, Compiled, CompiledFn, Edge, Engine, Layout, Machine, Register, Registers, Tables,
    TieWatch, Walk, variables_in_order,
};

pub(crate) struct Compiler {
    pub(crate) graph: Graph,
    pub(crate) tables: Tables,
    /// Evaluates constants and assumptions.
    pub(crate) machine: Machine,
    /// Whether there is a symmetry to prove.
    pub(crate) notes_ties: bool,
    pub(crate) slips: Slips,
    /// The uses of `TLCCache` that keep a value, each with the instance that it stands in.
    pub(crate) once_evaluated: IndexSet<(Span, usize)>,
    runs: FxHashMap<(NodeId, Caching), Nested>,
    /// The most of [`Nested::unchecked`] among the operands of the closure being made.
    unchecked_below: u32,
    paths: Paths,
    meanings: Meanings,
    memos: FxHashMap<Meaning, usize>,
    walks: FxHashMap<(NodeId, Goal), Arc<Walk>>,
    /// A routine's code holds the cell that holds it, so these are never freed. That is the
    /// price of a call that touches no reference count.
    routines: FxHashMap<RoutineId, Arc<OnceLock<Compiled>>>,
    routine_walks: FxHashMap<(RoutineId, Goal), Arc<OnceLock<Edge>>>,
}

impl Compiler {
    pub(crate) fn new(store: Arc<Store>, model: &Model, host: Host) -> Self {
        let settings = &host.settings;
        let names: Arc<[_]> =
            variables_in_order(model).map(|(_, id)| model.spec[id].name.clone()).collect();
        let layout =
            Layout { state_variables: model.variables.len() as u32, variables: names.len() as u32 };
        let registers = layout.first_slot().0 as usize;
        let tables = Tables { layout, variable_names: names, registers, ..Tables::default() };
        // The symbols come in TLC's order, and the store ranks text as it first sees it.
        model.spec.symbols.iter().for_each(|text| _ = store.string(text));
        let budget = Budget::new(settings.cache_bytes, settings.workers);
        let notes_ties = settings.use_symmetry
            && model.symmetry.is_some()
            && !settings.trusted.contains(&Doubt::Symmetry);
        let mut engine = Engine::new(&tables, budget);
        engine.ties.watch = if notes_ties { TieWatch::AnyModelValue } else { TieWatch::Off };
        Self {
            graph: Graph::new(layout),
            slips: Slips::new(model, &store),
            once_evaluated: IndexSet::new(),
            machine: Machine::new(store, host, engine),
            tables,
            notes_ties,
            runs: FxHashMap::default(),
            unchecked_below: 0,
            paths: Paths::default(),
            meanings: Meanings::default(),
            memos: FxHashMap::default(),
            walks: FxHashMap::default(),
            routine_walks: FxHashMap::default(),
            routines: FxHashMap::default(),
        }
    }

    pub(crate) fn builder(&mut self) -> Builder<'_> {
        Builder(self)
    }

    pub(crate) fn build(&mut self, op: Op, children: &[Term], span: Option<Span>) -> Term {
        self.builder().build(op, children, span)
    }

    pub(crate) fn edge(&mut self, term: Term, goal: Goal) -> Edge {
        WalkCompiler { compiler: self, goal }.edge(term)
    }

    pub(crate) fn meaning(&mut self, term: Term) -> Meaning {
        let may_warn = |op: &Op| matches!(op, Op::Except(_)) || self.slips.watches_comparisons();
        self.meanings.of(&self.graph, term, &may_warn)
    }

    pub(crate) fn reserve(&mut self, register: Register) {
        self.tables.registers = self.tables.registers.max(register.0 as usize + 1);
    }

    /// Evaluates a term on the compiler's own machine, to a permanent value.
    pub(crate) fn evaluate(&mut self, term: Term) -> Result<Value> {
        let code = self.code(term, Caching::NONE);
        self.machine.evaluator.catch_up(&self.tables);
        self.machine.forget();
        #[allow(unsafe_code)]
        // SAFETY: evaluations here do not nest, and each user of this machine interns its result.
        unsafe {
            self.machine.tidy()
        };
        let value = code.value(&mut self.machine)?;
        Ok(self.machine.heap.intern(value))
    }

    fn code(&mut self, term: Term, caching: Caching) -> Compiled {
        let site = Arc::new(self.graph.site(term));
        match (self.graph.constant(term), self.graph.as_read(term)) {
            (Some(value), _) => Compiled::Constant(value, site),
            (_, Some(register)) => Compiled::Read(register, site),
            _ => Compiled::Run(self.run(term, caching), site),
        }
    }

    fn run(&mut self, term: Term, caching: Caching) -> CompiledFn {
        let beside = std::mem::take(&mut self.unchecked_below);
        let known = self.runs.get(&(term.node, caching)).cloned();
        let nested = known.unwrap_or_else(|| self.new_run(term, caching));
        self.unchecked_below = beside.max(nested.unchecked);
        nested.run
    }

    fn new_run(&mut self, term: Term, caching: Caching) -> Nested {
        let run = tlars_syntax::with_stack(|| match caching {
            Caching::NONE => self.generate(term.bare()),
            _ => self.cached(term, caching),
        });
        let nested = Nested::new(run, self.unchecked_below);
        self.runs.insert((term.node, caching), nested.clone());
        nested
    }

    fn operands(&mut self, term: Term) -> Vec<Compiled> {
        self.graph.children(term).into_iter().map(|child| self.operand(term, child)).collect()
    }

    fn array<const N: usize>(&mut self, term: Term) -> [Compiled; N] {
        self.operands(term)
            .try_into()
            .unwrap_or_else(|_| unreachable!("the operator has {N} operands"))
    }

    fn generate(&mut self, term: Term) -> CompiledFn {
        match self.graph.op(term).clone() {
            Op::Constant(_) | Op::Read(_) => unreachable!("a leaf needs no closure"),
            Op::Mapped(_) | Op::Opaque | Op::Lambda(_) => {
                let [inner] = self.array(term);
                run(move |machine| inner.value(machine))
            }
            Op::Fail(kind, message) => run(move |_| Err(Error::of_kind(kind, &*message))),
            Op::NoArm => run(|_| {
                Err(Misuse::NoArmOfCase.error("no arm of this CASE applies, and it has no OTHER"))
            }),
            Op::Draw(_) => self.draw(term),
            Op::Snapshot => self.snapshot(term),
            Op::Not => self.not(term),
            Op::And | Op::Every => self.junction::<false>(term),
            Op::Or => self.junction::<true>(term),
            Op::Implies => self.implies(term),
            Op::Equivalent => self.equivalent(term),
            Op::If => self.conditional(term),
            Op::Equal => self.equality::<true>(term),
            Op::In => self.membership(term),
            Op::SubsetEq => self.inclusion(term),
            Op::Set => self.set(term),
            Op::Tuple => self.tuple(term),
            Op::Record(fields) => self.record(term, fields),
            Op::Index => self.index(term),
            Op::Component { index, length } => self.component(term, index, length),
            Op::Except(old) => self.except(term, old),
            Op::InDomain => self.in_domain(term),
            Op::Native(native) => match self.watched_order_use(term) {
                Some(order_use) => self.native_with_ties(term, native, order_use),
                None => self.native(term, native),
            },
            Op::Call(routine) => self.call(term, routine),
            Op::Let(register) => self.let_in(term, register),
            Op::ForAll(variable) => self.quantifier::<false>(term, variable),
            Op::Exists(variable) => self.quantifier::<true>(term, variable),
            Op::Choose(variable) => self.choose(term, variable),
            Op::Filter(variable) => self.filter(term, variable),
            Op::Function { variable, recursion } => self.function(term, variable, recursion),
            Op::Map(variables) => self.map(term, variables),
            Op::UnionOfMap(variables) => self.union_of_map(term, variables),
            Op::UnionOfList => self.union_of_list(term),
            Op::Sieve(register) => self.sieve(term, register),
            Op::Ways => self.ways(term),
            Op::Prime => self.prime(term),
            Op::Unchanged | Op::Changed(_) | Op::ActionOrStutter => self.stuttering(term),
            Op::Enabled => self.enabled(term),
            Op::Compose => self.composition(term),
            Op::Always | Op::Eventually | Op::Fair(_) | Op::Unsupported(_) => run(|_| {
                Err(Error::new("a temporal formula has no value in a state")
                    .help("it can be checked as a PROPERTY"))
            }),
        }
    }
}

impl Folder for Compiler {
    fn graph(&self) -> &Graph {
        &self.graph
    }

    fn graph_mut(&mut self) -> &mut Graph {
        &mut self.graph
    }

    fn fold(&mut self, term: Term, fuel: u64) -> Result<Value> {
        self.machine.fuel = fuel;
        let value = self.evaluate(term);
        self.machine.fuel = u64::MAX;
        value
    }
}

fn run(body: impl Fn(&mut Machine) -> Result<Value> + Send + Sync + 'static) -> CompiledFn {
    Arc::new(body)
}
