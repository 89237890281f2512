//! All the tests, and all the lints.

use anyhow::Result;

use crate::python;
use crate::workspace::{cargo, run};

pub(crate) fn test() -> Result<()> {
    run(&mut cargo(&["test", "--workspace", "--locked"]))?;
    python::test(std::env::var_os("CI").is_some())
}

pub(crate) fn lint() -> Result<()> {
    for manifest in ["--manifest-path=Cargo.toml", "--manifest-path=fuzz/Cargo.toml"] {
        run(&mut cargo(&["fmt", manifest, "--all", "--check"]))?;
        run(&mut cargo(&["clippy", manifest, "--workspace", "--all-targets", "--", "-Dwarnings"]))?;
    }
    run(cargo(&["doc", "--workspace", "--no-deps"]).env("RUSTDOCFLAGS", "-Dwarnings"))?;
    python::lint()
}
