/// With musl's own allocator, the static Linux builds take up to six times as long. mimalloc replaces it for the C code
/// too. On other targets mimalloc gains little and takes more memory.
#[cfg(target_env = "musl")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    gatecov::main()
}
