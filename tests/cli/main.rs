//! End-to-end tests: the real program, in real repositories, with real compilers and servers.
#![cfg(unix)]
#![allow(clippy::unwrap_used, reason = "a test's helpers may fail it")]

mod support;

mod action;
mod already_missed;
mod annotations;
mod base_proof;
mod baseline_lines;
mod baseline_store;
mod branch_store;
mod browser;
mod carrying;
mod change;
mod checkouts;
mod ci;
mod ci_systems;
mod codecov;
mod comment;
mod endings;
mod filters;
mod first_run;
mod gcov_counts;
mod gcov_files;
mod gitea;
mod hook;
mod hosts;
mod merged;
mod named_as_tests;
mod origins;
mod others_files;
mod outputs;
mod overwriting;
mod own_figures;
mod pipelines;
mod properties;
mod raw_builds;
mod refactorings;
mod renames;
mod reports;
mod restyling;
mod rules;
mod shallow;
mod shape;
mod stale;
mod statements;
mod tokens;
mod toolchains;
mod tracefiles;
mod unconverted;
mod unmeasured;
mod unstable;
mod waivers;
mod wheel;
