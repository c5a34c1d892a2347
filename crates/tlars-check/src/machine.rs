//! How much memory a search may take when nobody says, and how much it has taken.

use std::fs;
use std::path::Path;

use sysinfo::{MemoryRefreshKind, ProcessRefreshKind, ProcessesToUpdate, System};

use crate::stacks;

/// Three quarters of the machine's memory, or of its cgroup's limit if that is lower. Under a limit
/// on address space it is at most two thirds of what is [reachable](reachable_memory), since
/// tables and buffers map more than they touch.
pub fn default_memory() -> usize {
    let mut machine = System::new();
    machine.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
    let physical = Some(machine.total_memory()).filter(|&bytes| bytes > 0);
    let membership = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limit = cgroup_limit(Path::new("/sys/fs/cgroup"), &membership);
    let allowed = physical.into_iter().chain(limit).min().unwrap_or(4 << 30);
    let budget = usize::try_from(allowed / 4 * 3).unwrap_or(usize::MAX / 2);
    reachable_memory().map_or(budget, |reachable| budget.min(reachable / 3 * 2))
}

/// What a limit on address space leaves beside the program, its stacks and its reserves.
pub fn reachable_memory() -> Option<usize> {
    let space = tlars_memory::address_space()?;
    Some(space.saturating_sub(stacks::all_stack_bytes() + tlars_memory::reserved_bytes()))
}

/// The bytes that this process has in memory. On Linux, asking takes a few microseconds.
pub fn memory_in_use() -> Option<u64> {
    if let Some(bytes) = tlars_memory::resident_bytes() {
        return Some(bytes as u64);
    }
    let (own, mut machine) = (sysinfo::get_current_pid().ok()?, System::new());
    let memory = ProcessRefreshKind::nothing().without_tasks().with_memory();
    machine.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, memory);
    Some(machine.process(own)?.memory())
}

/// The lowest limit on the process's groups and their ancestors, in either version of cgroups.
fn cgroup_limit(root: &Path, membership: &str) -> Option<u64> {
    let limit_of_group = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (hierarchy, files): (_, &[_]) = match controllers {
            // Past `memory.high` a process is not killed, but slowed to a crawl.
            "" => (root.to_owned(), &["memory.max", "memory.high"]),
            "memory" => (root.join("memory"), &["memory.limit_in_bytes"]),
            _ => return None,
        };
        let limit = |group: &Path| {
            let read = |file| fs::read_to_string(hierarchy.join(group).join(file)).ok();
            files.iter().filter_map(|file| read(file)?.trim().parse().ok()).min()
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(limit).min()
    };
    membership.lines().filter_map(limit_of_group).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_of_an_enclosing_cgroup_applies() {
        let root = tempfile::tempdir().unwrap();
        let root = root.path();
        fs::create_dir_all(root.join("jobs/one")).unwrap();
        fs::create_dir_all(root.join("memory")).unwrap();
        fs::write(root.join("jobs/one/memory.max"), "max\n").unwrap();
        fs::write(root.join("jobs/memory.max"), "5000\n").unwrap();
        fs::write(root.join("memory/memory.limit_in_bytes"), "7000\n").unwrap();
        assert_eq!(cgroup_limit(root, "0::/jobs/one\n"), Some(5000));
        assert_eq!(cgroup_limit(root, "3:cpu:/jobs\n4:memory:/elsewhere\n"), Some(7000));
        assert_eq!(cgroup_limit(root, "0::/\n"), None);
    }

    #[test]
    fn the_lower_of_a_cgroups_two_limits_applies() {
        let root = tempfile::tempdir().unwrap();
        let root = root.path();
        for (max, high, limit) in
            [("max", "3000", 3000), ("5000", "3000", 3000), ("5000", "max", 5000)]
        {
            fs::write(root.join("memory.max"), max).unwrap();
            fs::write(root.join("memory.high"), high).unwrap();
            assert_eq!(cgroup_limit(root, "0::/job\n"), Some(limit));
        }
    }

    #[test]
    fn memory_that_is_touched_is_in_use() {
        let touched = std::hint::black_box(vec![1_u8; 32 << 20]);
        assert!(memory_in_use().unwrap() >= touched.len() as u64);
    }
}
