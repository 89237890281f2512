//! What stands for the progress bar in a build without the feature `progress`.

use probxml::Sources;

/// Runs the work and shows nothing.
pub(crate) struct Progress;

impl Progress {
    pub(crate) fn follow(&self, sources: Sources) -> Sources {
        sources
    }

    pub(crate) fn counter(&self) -> impl Fn(u64, u64) + Send + Sync + 'static + use<> {
        |_, _| ()
    }

    pub(crate) fn during<T>(_activity: &'static str, work: impl FnOnce(&Progress) -> T) -> T {
        work(&Progress)
    }

    pub(crate) fn suspend<T>(&self, print: impl FnOnce() -> T) -> T {
        print()
    }
}
