/// With musl's own allocator the static Linux programs take up to six times as long. This one serves the C code too.
/// Elsewhere it gains little, and takes more memory.
#[cfg(target_env = "musl")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    gatecov::main()
}
