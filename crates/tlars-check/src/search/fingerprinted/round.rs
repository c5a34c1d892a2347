//! The phases of a round: expand, ask, check and commit. A round that trouble cuts short counts
//! for nothing.

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::{Entry, Fingerprinted, Hand, total};
use crate::checkpoint::Site;
use crate::search::Stop;
use crate::search::chunk::{Chunk, Rows, Sources, deal_initial_states};
use crate::search::findings::Violation;
use crate::search::sizer::BatchSizes;
use crate::search::swelling::Swelling;
use crate::store::{Fingerprint, Number, StateId, TrailEntry};
use crate::threads::share;
use crate::{Counts, Incomplete, Portion, Progress, Rest, System, Worker};

type Bytes = [u8; Fingerprint::BYTES];

/// A chunk, and what its thread asks about it.
pub(super) struct Share<Fault> {
    chunk: Chunk<Fault>,
    /// Indexed by owner.
    questions: Vec<Questions>,
    /// The rows of the successors that may be new, and after the answers of those that are.
    fresh: Vec<(u32, Fingerprint)>,
}

#[derive(Default, Clone)]
struct Questions {
    fingerprints: Vec<Bytes>,
    rows: Vec<u32>,
    /// How many the earlier chunks have for this owner.
    before: usize,
}

/// This process's work in a round.
struct Batch {
    sizes: BatchSizes,
    sources: Vec<StateId>,
    /// Whether it has more to do at this level.
    has_more: bool,
}

/// What a process tells the others before it commits.
#[derive(Serialize, Deserialize)]
struct Summary {
    /// Before this round.
    counts: Counts,
    next_size: u64,
    expanded: u64,
    generated: u64,
    found: u64,
    /// How long it would like the next round to take.
    round_time: Option<Duration>,
    has_ending: bool,
    has_more: bool,
    checkpoint_is_due: bool,
}

/// Where all processes are after a round.
pub(super) struct Standing {
    /// Whether any has more to do at this level.
    pub(super) has_sources: bool,
    /// How many states each has for the next.
    pub(super) next_sizes: Vec<u64>,
    pub(super) checkpoint_is_due: bool,
}

impl<S: System> Fingerprinted<'_, S> {
    pub(super) fn round(&mut self) -> Result<Standing, Stop> {
        let expand = if self.level == 0 { Self::generate_initial } else { Self::expand };
        if self.level > 0 {
            self.ledger.check_limit(self.totals.distinct)?;
        }
        let batch = self.attempt(expand).unwrap_or(Batch::NONE);
        let answers = self.ask(batch.sizes)?;
        self.check(batch.sizes, &answers);
        self.attempt(|search| Ok(search.setting.halt.check()?));
        let summaries = self.confer(self.summary(&batch))?;
        self.commit_all(&batch, &summaries)?;

        self.totals = total(summaries.iter().map(|it| it.counts_after(self.level)));
        self.round_time = summaries.iter().filter_map(|it| it.round_time).min();
        Ok(Standing {
            has_sources: summaries.iter().any(|it| it.has_more),
            next_sizes: summaries.iter().map(|it| it.next_size.saturating_add(it.found)).collect(),
            checkpoint_is_due: summaries.iter().any(|it| it.checkpoint_is_due),
        })
    }

    /// The first process takes them all, a portion in each round.
    fn generate_initial(&mut self) -> Result<Batch, Stop> {
        if self.company.place.rank > 0 {
            return Ok(Batch::NONE);
        }
        let portion = self.portion(self.ledger.generated);
        let (initial, result) = self.setting.initial_states(self.worker(), portion);
        let (sizes, has_more) =
            (self.sizer.initial_sizes(initial.len()), matches!(result, Ok(Rest::MaybeMore)));
        self.prepare_for(sizes);
        let shares = &mut self.shares[..sizes.chunks];
        deal_initial_states(initial, result.map(drop), shares.iter_mut().map(|it| &mut it.chunk));
        share(&mut self.hands[..sizes.threads], shares.iter_mut(), |hand, it| {
            it.list_questions(hand)
        });
        Ok(Batch { sizes, sources: Vec::new(), has_more })
    }

    pub(super) fn portion(&self, skipped: u64) -> Portion {
        Portion { skipped, bytes: self.setting.budget / 16 }
    }

    fn expand(&mut self) -> Result<Batch, Stop> {
        let deadline = self.round_time.and_then(|time| Instant::now().checked_add(time));
        if self.pace.take_level(self.level) {
            self.setting.report(Progress::Level(self.level));
        }
        if self.current.len() == 0 {
            return Ok(Batch::NONE);
        }
        let mut sizes = self.sizer.sizes(self.current.len() as usize);
        sizes.sources = self.current.load(&mut self.hands, sizes.sources)?;
        sizes.chunks = sizes.chunks.min(sizes.sources);
        self.prepare_for(sizes);
        let (mut ids, codes) = self.current.first_states(sizes.sources);

        let swelling = Swelling::watch(self.setting, sizes);
        let sources = Sources {
            lookout: swelling.as_ref().map(|it| it as _),
            ..Sources::new(self.setting, Rows::Plain(&codes), 0, self.totals.position(self.level))
        };
        let boundary = |index| sizes.sources_before(index) as Number;
        let (mut begun, least) = (0, self.sizer.least_sources() as Number);
        let is_in_time = |&(index, _): &(usize, _)| {
            boundary(index) < least || deadline.is_none_or(|deadline| Instant::now() < deadline)
        };
        let shares =
            self.shares[..sizes.chunks].iter_mut().enumerate().take_while(is_in_time).fuse();
        share(
            &mut self.hands[..sizes.threads],
            shares.inspect(|_| begun += 1),
            |hand, (index, it)| {
                let started = sizes.start_clock();
                it.chunk.reset(boundary(index)..boundary(index + 1));
                it.chunk.expand(&mut hand.thread, &sources);
                it.list_questions(hand);
                it.chunk.busy = started.map_or(Duration::ZERO, |time| time.elapsed());
            },
        );
        let sizes = BatchSizes { sources: sizes.sources_before(begun), chunks: begun, ..sizes };
        if !self.sizer.record_swelling(sizes.sources, swelling.as_ref()) {
            self.hands.iter_mut().for_each(|hand| hand.repeats.clear());
            return Ok(Batch { has_more: true, ..Batch::NONE });
        }
        ids.truncate(sizes.sources);
        Ok(Batch { sizes, sources: ids, has_more: self.current.len() > sizes.sources as u64 })
    }

    fn prepare_for(&mut self, sizes: BatchSizes) {
        while self.shares.len() < sizes.chunks {
            self.shares.push(Share {
                chunk: Chunk::new(self.setting.shape, &self.encoding, false),
                questions: vec![Questions::default(); self.company.place.processes],
                fresh: Vec::new(),
            });
        }
    }

    /// Returns each owner's bits, which are set for the fingerprints that were new.
    fn ask(&mut self, sizes: BatchSizes) -> Result<Vec<Vec<u8>>, Stop> {
        let shares = &mut self.shares[..sizes.chunks];
        let message = |owner: usize| {
            let count = shares.iter().map(|it| it.questions[owner].rows.len()).sum::<usize>();
            let mut message = Vec::with_capacity(count * Fingerprint::BYTES);
            for questions in shares.iter_mut().map(|it| &mut it.questions[owner]) {
                questions.before = message.len() / Fingerprint::BYTES;
                message.extend_from_slice(questions.fingerprints.as_flattened());
            }
            message
        };
        let messages: Vec<_> = (0..self.company.place.processes).map(message).collect();
        let lengths: Vec<_> =
            messages.iter().map(|it| (it.len() / Fingerprint::BYTES).div_ceil(8)).collect();
        let answers = self.answer(messages)?;
        let answers = self.company.exchange(answers)?;
        match answers.iter().zip(lengths).position(|(answer, length)| answer.len() != length) {
            Some(rank) => Err(self.company.disown(rank).into()),
            None => Ok(answers),
        }
    }

    /// Sends fingerprints to their owners, and adds those that come to the set.
    pub(super) fn answer(&mut self, messages: Vec<Vec<u8>>) -> Result<Vec<Vec<u8>>, Stop> {
        let received = self.company.exchange(messages)?;
        if let Some(rank) = received.iter().position(|it| it.len() % Fingerprint::BYTES != 0) {
            return Err(self.company.disown(rank).into());
        }
        let lists: Vec<&[Bytes]> = received.iter().map(|it| it.as_chunks().0).collect();
        self.asked = lists.iter().map(|list| list.len()).sum();
        self.sizer.record_other_work(self.asked);
        let threads = self.sizer.threads_to_insert(self.asked).min(self.hands.len());
        let answers = self.attempt(|it| Ok(it.seen.insert(&mut it.hands[..threads], &lists)?));
        Ok(answers
            .unwrap_or_else(|| lists.iter().map(|it| vec![0; it.len().div_ceil(8)]).collect()))
    }

    fn check(&mut self, sizes: BatchSizes, answers: &[Vec<u8>]) {
        let (setting, position) = (self.setting, self.totals.position(self.level));
        let shares = &mut self.shares[..sizes.chunks];
        share(&mut self.hands[..sizes.threads], shares.iter_mut(), |Hand { thread, .. }, it| {
            let started = sizes.start_clock();
            it.note_answers(answers);
            it.chunk.gather(thread, &self.encoding, it.fresh.iter().map(|fresh| fresh.0));
            it.chunk.findings.check(thread, position, setting.options.keep_going, setting.halt);
            it.chunk.busy += started.map_or(Duration::ZERO, |time| time.elapsed());
        });
        if sizes.sources > 0 {
            self.sizer.record(sizes.sources, shares.iter().map(|it| &it.chunk));
        }
    }

    fn summary(&self, batch: &Batch) -> Summary {
        let findings = || self.shares[..batch.sizes.chunks].iter().map(|it| &it.chunk.findings);
        let keep_going = self.setting.options.keep_going;
        Summary {
            counts: self.counts(),
            next_size: self.next.len(),
            expanded: batch.sources.len() as u64,
            generated: findings().map(|it| it.generated as u64).sum(),
            found: findings().map(|it| it.states.len() as u64).sum(),
            round_time: self.sizer.round_time(),
            has_ending: findings().any(|it| it.may_end_search(keep_going)),
            has_more: batch.has_more,
            checkpoint_is_due: self
                .checkpoints
                .as_ref()
                .is_some_and(|it| it.is_due(Instant::now())),
        }
    }

    /// Commits this process's findings, unless the search ends in those of an earlier one.
    fn commit_all(&mut self, batch: &Batch, summaries: &[Summary]) -> Result<(), Stop> {
        let (mut distinct, mut own_end) =
            (total(summaries.iter().map(|it| it.counts)).distinct, Ok(()));
        for (rank, summary) in summaries.iter().enumerate() {
            if rank == self.company.place.rank {
                own_end = self.commit(batch, distinct);
            }
            distinct = distinct.saturating_add(summary.found);
            if summary.has_ending || self.level > 0 && self.ledger.check_limit(distinct).is_err() {
                let is_violation = self.company.tell(&matches!(own_end, Err(Stop::Violation)))?;
                return Err(if is_violation[rank] {
                    Stop::Violation
                } else {
                    Incomplete::MaxStates.into()
                });
            }
        }
        assert!(
            own_end.is_ok(),
            "a summary tells of any cut, or the processes would fall out of step"
        );
        Ok(())
    }

    fn commit(&mut self, batch: &Batch, mut distinct: u64) -> Result<(), Stop> {
        let level = self.level;
        let source =
            |row: Number| batch.sources.get(row as usize).copied().unwrap_or(StateId::NONE);
        // Those of initial states are numbered through all portions.
        let is_of_generating = |entry: &&Entry| entry.site.end() == StateId::NONE;
        let earlier = if level == 0 {
            self.ledger.violations.iter().filter(is_of_generating).count()
        } else {
            0
        };
        let mut state = vec![0; self.setting.shape.state_columns];
        for Share { chunk, fresh, .. } in &mut self.shares[..batch.sizes.chunks] {
            let first = self.trail.id(self.trail.len());
            let entry = |Violation { site, .. }, severity| {
                let site = match site {
                    Site::State(row) => Site::State(first.plus(row as usize)),
                    Site::Step { source: row, index } => {
                        Site::Step { source: source(row), index: earlier + index }
                    }
                    Site::Deadlock(row) => Site::Deadlock(source(row)),
                };
                Entry { level, site, severity }
            };
            let Chunk { findings, successors, ends, .. } = chunk;
            let cut = self.ledger.find_cut(distinct, findings);
            let end = self.ledger.count(
                findings,
                cut.map(|cut| (cut, &successors.steps[..], &ends[..])),
                entry,
            );

            let states = &findings.states;
            for (row, (&parent, &(_, fingerprint))) in
                states.parents().iter().zip(&*fresh).enumerate()
            {
                states.state(row, &mut state);
                self.next.push(first.plus(row), &state);
                self.trail.push(TrailEntry { parent: source(parent), fingerprint });
            }
            self.current.advance(findings.sources.len());
            distinct = distinct.saturating_add(states.len() as u64);
            self.initial += if level == 0 { states.len() as u64 } else { 0 };
            end?;
        }
        Ok(())
    }
}

impl Batch {
    const NONE: Self = Self {
        sizes: BatchSizes { sources: 0, chunks: 0, threads: 1 },
        sources: Vec::new(),
        has_more: false,
    };
}

impl Summary {
    fn counts_after(&self, level: u64) -> Counts {
        let Self { generated, found, .. } = *self;
        let initial = if level == 0 { found } else { 0 };
        let added = Counts {
            generated,
            distinct: found,
            queued: found,
            depth: level + u64::from(found > 0),
            initial,
        };
        let sum = total([self.counts, added]);
        Counts { queued: sum.queued.saturating_sub(self.expanded), ..sum }
    }
}

impl<Fault> Share<Fault> {
    pub(super) fn bytes(&self) -> usize {
        let questions: usize = self.questions.iter().map(|it| it.rows.capacity()).sum();
        // Fingerprints are copied once more, into a message.
        self.chunk.bytes() + questions * (2 * Fingerprint::BYTES + size_of::<u32>())
    }

    /// Leaves out the repeats that the thread can tell by itself.
    fn list_questions(&mut self, hand: &mut Hand<impl Worker>) {
        for questions in &mut self.questions {
            questions.fingerprints.clear();
            questions.rows.clear();
        }
        let (successors, processes) = (&self.chunk.successors, self.questions.len());
        hand.repeats.sift(successors.keys(), successors.recorded, &mut hand.rows);
        // Apart from the sorting below, the reads of many digests overlap.
        let fingerprint = |&row: &u32| {
            (row, Fingerprint::new(hand.thread.worker.fingerprint(successors.key(row as usize))))
        };
        self.fresh.clear();
        self.fresh.extend(hand.rows.iter().map(fingerprint));
        for &(row, fingerprint) in &self.fresh {
            let questions = &mut self.questions[fingerprint.owner(processes)];
            questions.fingerprints.push(fingerprint.to_bytes());
            questions.rows.push(row);
        }
    }

    fn note_answers(&mut self, answers: &[Vec<u8>]) {
        self.fresh.clear();
        for (questions, bits) in self.questions.iter().zip(answers) {
            let asked =
                (questions.before..).zip(questions.rows.iter().zip(&questions.fingerprints));
            let new = asked.filter(|(bit, _)| bits[bit / 8] >> (bit % 8) & 1 == 1);
            self.fresh.extend(new.map(|(_, (&row, &bytes))| (row, Fingerprint::from_bytes(bytes))));
        }
        // This sort merges the runs that it finds.
        self.fresh.sort_by_key(|fresh| fresh.0);
    }
}
