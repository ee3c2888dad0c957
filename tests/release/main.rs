//! Holds this version to what the last release offered. See `docs/compatibility.md`.

mod api;
mod arguments;
mod folder;
mod runs;
