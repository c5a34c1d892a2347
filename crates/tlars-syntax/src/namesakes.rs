/// What to do if a name fits one file in the working folder and another beside the specification.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Namesakes {
    /// Refuse them, unless they are the same.
    #[default]
    MustAgree,
    /// As in TLC.
    WorkingFolderWins,
}
