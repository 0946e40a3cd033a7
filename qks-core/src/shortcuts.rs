//! Approximations that save time. Each only adds behaviour, so what is proved with it stands.

use std::sync::atomic::{AtomicBool, Ordering};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shortcut {
    /// An affine `der` whose exact step is slow is enclosed as a flow.
    FastEnclosure,
    /// On a large grid, neighbouring cells share the union of their successors.
    MergedSuccessors,
    /// The modes of an exact step share one budget for their eliminations. Past it, each next
    /// value is bounded on its own.
    SharedElimination,
}

/// Those that one attempt may take, and whether each may have cost it precision.
pub struct Shortcuts(Vec<(Shortcut, AtomicBool)>);

impl Shortcuts {
    pub fn new(allowed: &[Shortcut]) -> Self {
        Self(allowed.iter().map(|&it| (it, false.into())).collect())
    }

    pub fn none() -> &'static Self {
        static NONE: Shortcuts = Shortcuts(Vec::new());
        &NONE
    }

    pub fn allows(&self, shortcut: Shortcut) -> bool {
        self.0.iter().any(|own| own.0 == shortcut)
    }

    /// Notes that it is taken, if it is allowed, and says whether it is.
    pub fn take(&self, shortcut: Shortcut) -> bool {
        let own = self.0.iter().find(|own| own.0 == shortcut);
        own.inspect(|own| own.1.store(true, Ordering::Relaxed))
            .is_some()
    }

    pub fn taken(&self) -> Vec<Shortcut> {
        let taken = self.0.iter().filter(|own| own.1.load(Ordering::Relaxed));
        taken.map(|own| own.0).collect()
    }
}
