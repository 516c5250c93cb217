// A request makes many small allocations, and the system's allocator is a twentieth of a snapshot's cost.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    plangate::main()
}
