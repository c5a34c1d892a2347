//! What is remembered of the codes of each variable, so that most states are given their form
//! without a look at any value. The tables are small enough to stay in the processor's cache.

use super::profile::mix;
use super::rename::Renamer;
use crate::Value;

const SIGNATURE_WORDS: usize = 1 << 13;
const ANSWERS: usize = 1 << 11;

/// The small numbers that stand for the values of each variable of a state. None is `u32::MAX`.
pub trait Codes {
    /// The value must be interned.
    fn value(&self, variable: usize, code: u32) -> Value;

    fn code(&mut self, variable: usize, value: Value) -> u32;
}

pub(super) struct VariableCache {
    /// Each entry is a code plus one, whether its value has any point, and each point's signature.
    signatures: Box<[u64]>,
    mask: usize,
    /// By a renaming.
    pub(super) images: Answers,
    /// By the set of points that are tied with the point before.
    pub(super) interchangeable: Answers,
}

impl VariableCache {
    pub(super) fn new(points: usize) -> Self {
        let entries = (SIGNATURE_WORDS / (points + 2)).next_power_of_two();
        Self {
            signatures: vec![0; entries * (points + 2)].into(),
            mask: entries - 1,
            images: Answers::default(),
            interchangeable: Answers::default(),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.signatures) + 2 * size_of_val(&*self.images.0)
    }

    /// What the variable with this index adds to each point's signature, if it holds any point.
    #[inline]
    pub(super) fn signatures(
        &mut self,
        renamer: &mut Renamer,
        codes: &impl Codes,
        index: usize,
        code: u32,
    ) -> Option<&[u64]> {
        let stride = renamer.points.len() + 2;
        let entry = &mut self.signatures[(code as usize & self.mask) * stride..][..stride];
        if entry[0] != u64::from(code) + 1 {
            entry.fill(0);
            entry[0] = u64::from(code) + 1;
            for &(point, signature) in renamer.profiles.of_variable(codes.value(index, code)) {
                (entry[1], entry[2 + point]) = (1, mix(index as u64, signature));
            }
        }
        (entry[1] == 1).then_some(&entry[2..])
    }
}

/// Each entry is a question, a code and the answer.
pub(super) struct Answers(Box<[(u64, u32, u32); ANSWERS]>);

impl Default for Answers {
    fn default() -> Self {
        Self(vec![(0, u32::MAX, 0); ANSWERS].try_into().expect("the length is right"))
    }
}

impl Answers {
    /// A question that does not fit a word is not remembered.
    #[inline]
    pub(super) fn get(
        &mut self,
        code: u32,
        question: Option<u64>,
        answer: impl FnOnce() -> u32,
    ) -> u32 {
        let Some(question) = question else { return answer() };
        let offset = (question.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 48) as usize;
        let entry = &mut self.0[(code as usize + offset) % ANSWERS];
        if (entry.0, entry.1) != (question, code) {
            *entry = (question, code, answer());
        }
        entry.2
    }
}
