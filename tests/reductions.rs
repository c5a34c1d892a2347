//! Symmetries and views are proved, or else the verdict says that they are not.
