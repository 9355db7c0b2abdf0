fn main() -> std::process::ExitCode {
    gatecov::main()
}
