//! The option that lets a model call C.

use std::path::PathBuf;
use std::sync::{PoisonError, RwLock};

use super::Failure;

#[derive(Clone, Debug, clap::Args)]
pub struct Libraries {
    /// Load this C library, whose code can do all that you can
    #[arg(long = "library", value_name = "PATH", global = true)]
    paths: Vec<PathBuf>,
}

impl Libraries {
    /// They are connected before the work, and disconnected after it.
    pub fn around(&self, work: impl FnOnce() -> Result<(), Failure>) -> Result<(), Failure> {
        // They belong to the whole process, in which a caller may have several commands.
        static TURNS: RwLock<()> = RwLock::new(());
        if self.paths.is_empty() {
            let _shared = TURNS.read().unwrap_or_else(PoisonError::into_inner);
            return work();
        }
        let _alone = TURNS.write().unwrap_or_else(PoisonError::into_inner);
        let opened = self
            .paths
            .iter()
            .try_for_each(|path| puck_foreign::open(path));
        let outcome = opened.map_err(Failure::Use).and_then(|()| work());
        puck_foreign::disconnect();
        outcome
    }
}
