// Here, since a library must leave the choice of an allocator to the program that uses it.
#[global_allocator]
static ALLOCATOR: tlars_memory::AllocatorWithReserve = tlars_memory::AllocatorWithReserve;

fn main() -> std::process::ExitCode {
    tlars::command_line()
}
