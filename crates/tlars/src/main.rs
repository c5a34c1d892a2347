fn main() -> std::process::ExitCode {
    tlars::command_line()
}
