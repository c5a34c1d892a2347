//! Clusters of threads, over sockets on loopback.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use tlars_check::{Dataflow, Peers, Urgency};
use tlars_cluster::{Cluster, Ending, Hosts, Meeting, MeetingError, Patience, Secret, Terms};
use tlars_world::StopToken;

const LONG: Duration = Duration::from_secs(60);
const SECOND: Duration = Duration::from_secs(1);

/// What one process brings to a meeting.
#[derive(Clone)]
struct Process {
    count: usize,
    secret: Secret,
    terms: Terms,
    patience: Patience,
    stop: StopToken,
}

struct Arrival {
    port: u16,
    thread: JoinHandle<Result<Cluster, MeetingError>>,
}

impl Process {
    fn new(count: usize) -> Self {
        let (secret, terms) =
            (Secret::random().unwrap(), Terms { release: "1.0".to_owned(), ..Terms::default() });
        let patience = Patience { arrival: LONG, silence: LONG };
        Self { count, secret, terms, patience, stop: StopToken::default() }
    }

    fn arrive(&self, rank: usize, first_port: u16) -> Arrival {
        let Self { count, secret, terms, patience, stop } = self.clone();
        let meeting = Meeting::open(Hosts::on_loopback(count, first_port), rank, secret).unwrap();
        let port = meeting.port();
        Arrival {
            port,
            thread: thread::spawn(move || meeting.hold(&terms, patience, stop, &mut || None)),
        }
    }

    fn meet_all(&self) -> Vec<Cluster> {
        let first = self.arrive(0, 0);
        let others: Vec<_> = (1..self.count).map(|rank| self.arrive(rank, first.port)).collect();
        [first].into_iter().chain(others).map(Arrival::cluster).collect()
    }
}

impl Arrival {
    fn cluster(self) -> Cluster {
        self.thread.join().unwrap().unwrap()
    }

    #[track_caller]
    fn fails_with(self, text: &str) {
        let error = self.thread.join().unwrap().err().expect("the meeting fails").to_string();
        assert!(error.contains(text), "{error}");
    }
}

fn on_each<T: Send>(clusters: &[Cluster], work: impl Fn(&Cluster) -> T + Sync) -> Vec<T> {
    thread::scope(|scope| {
        let threads: Vec<_> =
            clusters.iter().map(|cluster| scope.spawn(|| work(cluster))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

/// Its owner answers with the question backwards.
fn start(cluster: &Cluster) -> Box<dyn Dataflow + '_> {
    cluster.start(Box::new(|question| question.iter().rev().copied().collect())).unwrap()
}

fn exchange_and_check(cluster: &Cluster, lengths: impl IntoIterator<Item = usize>) {
    let mut flow = start(cluster);
    for (round, length) in lengths.into_iter().enumerate() {
        let message = |from: usize, to: usize| -> Vec<u8> {
            [from, to, round, 7, 11].map(|it| it as u8).repeat(length)
        };
        let (own, ranks) = (cluster.rank(), || 0..cluster.count());
        let received =
            flow.exchange(ranks().map(|to| message(own, to)).collect(), Urgency::Now).unwrap();
        assert!(received.into_iter().eq(ranks().map(|from| message(from, own))), "round {round}");
    }
}

/// What a relay does to the bytes, and what it has seen.
#[derive(Default)]
struct Wire {
    is_cut: AtomicBool,
    changes_a_byte: AtomicBool,
    seen: Mutex<Vec<u8>>,
}

/// Stands between a caller and a port, and passes bytes on.
fn relay(port: u16, wire: &Arc<Wire>) -> u16 {
    let (listener, wire) = (TcpListener::bind("127.0.0.1:0").unwrap(), wire.clone());
    let own_port = listener.local_addr().unwrap().port();
    thread::spawn(move || {
        let (near, far) =
            (listener.accept().unwrap().0, TcpStream::connect(("127.0.0.1", port)).unwrap());
        let pass = |mut from: &TcpStream, mut to: &TcpStream| {
            let mut bytes = [0; 4096];
            while let Ok(length @ 1..) = from.read(&mut bytes) {
                wire.seen.lock().unwrap().extend(&bytes[..length]);
                bytes[length / 2] ^= u8::from(wire.changes_a_byte.swap(false, Ordering::Relaxed));
                _ = wire.is_cut.load(Ordering::Relaxed) || to.write_all(&bytes[..length]).is_ok();
            }
            _ = wire.is_cut.load(Ordering::Relaxed) || to.shutdown(Shutdown::Write).is_ok();
        };
        thread::scope(|scope| {
            scope.spawn(|| pass(&near, &far));
            pass(&far, &near);
        });
    });
    own_port
}

#[test]
fn messages_of_any_length_reach_their_addressees_and_all_get_the_first_exit_code() {
    let process = Process::new(3);
    let endings = on_each(&process.meet_all(), |cluster| {
        exchange_and_check(cluster, [0, 1, 52_224, 0, 1_500_000, 3].into_iter().chain(0..300));
        cluster.finish(12 + cluster.rank() as u8).clone()
    });
    assert_eq!(endings, vec![Ending::Finished(12); 3]);
    assert!(!process.stop.is_interrupted());
}

#[test]
fn an_exchange_can_follow_the_meeting_at_once() {
    for _ in 0..20 {
        let process = Process::new(3);
        let first = process.arrive(0, 0);
        thread::scope(|scope| {
            for arrival in [process.arrive(1, first.port), process.arrive(2, first.port), first] {
                scope.spawn(|| {
                    let cluster = arrival.cluster();
                    exchange_and_check(&cluster, [1]);
                    assert_eq!(cluster.finish(0), &Ending::Finished(0));
                });
            }
        });
    }
}

#[test]
fn a_level_is_over_only_when_every_question_has_its_answer() {
    on_each(&Process::new(3).meet_all(), |cluster| {
        let (mut flow, owner) = (start(cluster), (cluster.rank() + 1) % 3);
        for level in 1..20 {
            flow.enter_level(level.into());
            // The first has nothing to ask, and only answers.
            let questions = 0..50 * cluster.rank() as u8;
            questions.clone().for_each(|index| flow.ask(owner, vec![level, index]));
            flow.exchange(vec![Vec::new(); 3], Urgency::Eventually).unwrap();
            let answers = std::iter::from_fn(|| flow.take_answer(owner));
            assert!(answers.eq(questions.map(|index| vec![index, level])));
        }
    });
}

#[test]
fn only_an_urgent_exchange_summons_a_process_that_is_still_at_work() {
    on_each(&Process::new(2).meet_all(), |cluster| {
        let mut flow = start(cluster);
        if cluster.rank() == 1 {
            flow.ask(0, vec![1]);
            while flow.take_answer(0).is_none() {
                flow.wait().unwrap();
            }
            assert!(!flow.is_summoned());
        }
        flow.exchange(vec![Vec::new(); 2], Urgency::Eventually).unwrap();
        while cluster.rank() == 1 && !flow.is_summoned() {
            flow.wait().unwrap();
        }
        flow.exchange(vec![Vec::new(); 2], Urgency::Now).unwrap();
        assert!(!flow.is_summoned());
    });
}

#[test]
fn a_process_that_is_busy_for_long_is_not_lost() {
    let process =
        Process { patience: Patience { arrival: LONG, silence: 2 * SECOND }, ..Process::new(2) };
    on_each(&process.meet_all(), |cluster| {
        thread::sleep(3 * SECOND * cluster.rank() as u32);
        exchange_and_check(cluster, [1]);
    });
}

#[test]
fn all_name_the_process_that_has_left_and_are_interrupted() {
    let process = Process::new(4);
    let mut clusters = process.meet_all();
    drop(clusters.remove(2));
    on_each(&clusters, |cluster| {
        let mut flow = start(cluster);
        for _ in 0..2 {
            let failure = flow.exchange(vec![Vec::new(); 4], Urgency::Now).unwrap_err();
            assert_eq!(failure.to_string(), "process 2 (localhost) has left the search");
        }
        assert!(matches!(cluster.finish(0), Ending::Failed { rank: 2, .. }));
    });
    assert!(process.stop.is_interrupted());
}

#[test]
fn a_process_that_asks_for_it_is_not_interrupted_by_a_failure() {
    let process = Process::new(2);
    let mut clusters = process.meet_all();
    clusters.iter().for_each(Cluster::stop_interrupting);
    drop(clusters.pop());
    assert!(start(&clusters[0]).exchange(vec![Vec::new(); 2], Urgency::Now).is_err());
    assert!(!process.stop.is_interrupted());
}

#[test]
fn nobody_waits_for_a_process_that_has_finished_too_early() {
    let endings = on_each(&Process::new(2).meet_all(), |cluster| {
        assert!(
            cluster.rank() == 1
                || start(cluster).exchange(vec![Vec::new(); 2], Urgency::Now).is_err()
        );
        cluster.finish(0).clone()
    });
    assert!(endings.iter().all(|it| matches!(it, Ending::Failed { rank: 1, .. })), "{endings:?}");
}

#[test]
fn a_cut_link_ends_even_a_process_whose_own_links_are_sound() {
    let (process, wire) = (Process::new(3), Arc::<Wire>::default());
    let hasty =
        Process { patience: Patience { arrival: LONG, silence: 2 * SECOND }, ..process.clone() };
    let first = hasty.arrive(0, 0);
    let others = [process.arrive(1, first.port), process.arrive(2, relay(first.port, &wire))];
    let clusters: Vec<_> = [first].into_iter().chain(others).map(Arrival::cluster).collect();
    wire.is_cut.store(true, Ordering::Relaxed);
    on_each(&clusters, |cluster| {
        let mut flow = start(cluster);
        let failure =
            (0..).find_map(|_| flow.exchange(vec![vec![1]; 3], Urgency::Now).err()).unwrap();
        assert!(failure.to_string().starts_with("process 2 (localhost) has been silent for 2s"));
    });
}

fn meet_through(wire: &Arc<Wire>, process: &Process) -> [Cluster; 2] {
    let first = process.arrive(0, 0);
    let second = process.arrive(1, relay(first.port, wire));
    [first, second].map(Arrival::cluster)
}

#[test]
fn neither_the_secret_nor_the_terms_nor_a_message_can_be_read_on_the_way() {
    let (mut process, wire) = (Process::new(2), Arc::default());
    process.terms.digests.add("the plans of the vault", ["Vault.tla"]);
    let message = b"the state of the vault ".repeat(5000);
    let clusters = meet_through(&wire, &process);
    on_each(&clusters, |cluster| {
        let messages = vec![message.clone(); 2];
        assert!(start(cluster).exchange(messages.clone(), Urgency::Now).unwrap() == messages);
    });
    clusters[1].fail("has lost the key of the vault");
    let seen = wire.seen.lock().unwrap();
    assert!(seen.len() > 2 * message.len());
    for text in [b"the vault", &process.secret.as_bytes()[..9]] {
        assert!(!seen.windows(text.len()).any(|bytes| bytes == text));
    }
}

#[test]
fn one_changed_byte_ends_both_and_is_never_delivered() {
    let wire = Arc::default();
    let clusters = meet_through(&wire, &Process::new(2));
    wire.changes_a_byte.store(true, Ordering::Relaxed);
    on_each(&clusters, |cluster| {
        let (mut flow, messages) = (start(cluster), vec![vec![7; 1000]; 2]);
        let failure = loop {
            match flow.exchange(messages.clone(), Urgency::Now) {
                Ok(received) => assert_eq!(received, messages),
                Err(failure) => break failure.to_string(),
            }
        };
        assert!(failure.ends_with("has sent a message that arrived damaged"), "{failure}");
    });
}

#[test]
fn a_difference_is_told_to_all_even_to_one_that_comes_late() {
    let usual = Process::new(3);
    let mut other_model = usual.clone();
    other_model.terms.digests.add("the model", ["another"]);
    let other_release =
        Process { terms: Terms { release: "2.0".to_owned(), ..Terms::default() }, ..usual.clone() };
    for (odd, what) in [
        (other_model, "the model"),
        (other_release, "the release of tlars: 1.0 and 2.0"),
        (Process { count: 4, ..usual.clone() }, "the number of processes: 3 and 4"),
    ] {
        let reason = format!("process 0 (localhost) and process 2 (localhost) differ in {what}");
        let first = usual.arrive(0, 0);
        odd.arrive(2, first.port).fails_with(&reason);
        usual.arrive(1, first.port).fails_with(&reason);
        first.fails_with(&reason);
    }
}

#[test]
fn two_processes_with_one_rank_are_refused() {
    let process = Process::new(3);
    let first = process.arrive(0, 0);
    for arrival in [process.arrive(1, first.port), process.arrive(1, first.port)] {
        arrival.fails_with("two processes have rank 1");
    }
    for arrival in [process.arrive(2, first.port), first] {
        arrival.fails_with("two processes have rank 1");
    }
}

#[test]
fn a_rank_that_comes_again_during_the_search_ends_only_itself() {
    let process = Process::new(2);
    let first = process.arrive(0, 0);
    let port = first.port;
    let clusters = [process.arrive(1, port), first].map(Arrival::cluster);
    process.arrive(1, port).fails_with("a search is under way that has a process with rank 1");
    on_each(&clusters, |cluster| exchange_and_check(cluster, [1]));
}

#[test]
fn a_wrong_secret_ends_its_holder_at_once_and_the_others_when_it_has_never_come() {
    let process =
        Process { patience: Patience { arrival: 3 * SECOND, silence: LONG }, ..Process::new(3) };
    let first = process.arrive(0, 0);
    let second = process.arrive(1, first.port);
    Process::new(3).arrive(2, first.port).fails_with("this process has the wrong secret");
    for arrival in [first, second] {
        arrival.fails_with(
            "process 2 (localhost) never came, in 3s; a connection with a wrong secret",
        );
    }
}

#[test]
fn a_call_that_is_played_back_admits_nobody() {
    let (process, wire) = (Process::new(2), Arc::default());
    let _earlier = meet_through(&wire, &process);
    // The signature and the first message, the callee's answer, and then the caller's first frame.
    let seen = wire.seen.lock().unwrap().clone();
    let first = process.arrive(0, 0);
    let mut stream = TcpStream::connect(("127.0.0.1", first.port)).unwrap();
    stream.write_all(&seen[..59]).unwrap();
    stream.read_exact(&mut [0; 48]).unwrap();
    stream.write_all(&seen[59 + 48..]).unwrap();
    assert!(!matches!(stream.read(&mut [0]), Ok(1)));
    drop([process.arrive(1, first.port), first].map(Arrival::cluster));
}

#[test]
fn what_echoes_a_call_is_not_taken_for_a_process() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let process =
        Process { patience: Patience { arrival: SECOND, silence: LONG }, ..Process::new(2) };
    let second = process.arrive(1, listener.local_addr().unwrap().port());
    thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let mut call = [0; 59];
            _ = stream.read_exact(&mut call).and_then(|()| stream.write_all(&call[11..]));
        }
    });
    second.fails_with("does not prove that it has the secret");
}

#[test]
fn strangers_end_nothing_and_hold_up_nobody() {
    let process = Process::new(2);
    let first = process.arrive(0, 0);
    let (port, started) = (first.port, Instant::now());
    let strangers = || -> Vec<TcpStream> {
        let half = [&b"tlars noise"[..], &[0; 24]].concat();
        let wrong_secret = [&half[..], &[0; 24]].concat();
        let speeches: [&[u8]; 5] = [b"", b"tlars", &[0xff; 5000], &half, &wrong_secret];
        let stranger = |speech: &&[u8]| {
            let mut stream = TcpStream::connect(("127.0.0.1", port)).unwrap();
            _ = stream.write_all(speech);
            stream
        };
        speeches.iter().cycle().take(250).map(stranger).collect()
    };
    let early = strangers();
    let clusters = [process.arrive(1, port), first].map(Arrival::cluster);
    assert!(started.elapsed() < 10 * SECOND, "a stranger's time had to run out");
    drop(early);
    let _late = strangers();
    on_each(&clusters, |cluster| exchange_and_check(cluster, 0..10));
}

#[test]
fn an_interrupt_ends_the_wait() {
    let process = Process::new(2);
    let first = process.arrive(0, 0);
    process.stop.interrupt();
    first.fails_with("interrupted");
}
