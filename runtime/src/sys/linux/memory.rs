//! How much memory the computer, or the container, has for this process.

use std::fs::File;
use std::io::Read;
use std::sync::OnceLock;

/// The most bytes that the process may reserve: the lower of `ulimit -v` and `ulimit -d`. The second counts writable
/// mappings whether they are touched or not, so for a heap and a stack it acts like the first.
pub fn address_space() -> usize {
    let soft_limit = |resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
        // SAFETY: the call only fills in `limit`.
        unsafe { libc::getrlimit(resource, &mut limit) };
        usize::try_from(limit.rlim_cur).unwrap_or(usize::MAX)
    };
    soft_limit(libc::RLIMIT_AS).min(soft_limit(libc::RLIMIT_DATA))
}

/// The computer's memory, or the container's if that is less.
pub fn memory() -> usize {
    static MEMORY: OnceLock<usize> = OnceLock::new();
    *MEMORY.get_or_init(|| {
        // SAFETY: `sysconf` only reads settings.
        let (pages, size) = unsafe { (libc::sysconf(libc::_SC_PHYS_PAGES), libc::sysconf(libc::_SC_PAGESIZE)) };
        let physical = usize::try_from(pages.saturating_mul(size)).unwrap_or(4 << 30);
        physical.min(control_group_memory(read_setting).unwrap_or(usize::MAX))
    })
}

/// The text of one of the kernel's short files. Each start reads a few, and one call of `read` gives all of such a file.
fn read_setting(path: &str) -> Option<String> {
    let mut bytes = [0; 4096];
    let length = File::open(path).ok()?.read(&mut bytes).ok()?;
    str::from_utf8(&bytes[..length]).ok().map(str::to_owned)
}

/// The tightest memory limit on this process's control group or one above it.
fn control_group_memory(read: impl Fn(&str) -> Option<String>) -> Option<usize> {
    let groups = read("/proc/self/cgroup")?;
    let version_1 = groups.lines().find_map(|line| line.split_once(":memory:")).map(|(_, path)| path);
    let (root, mut path, file) = match version_1 {
        Some(path) => ("/sys/fs/cgroup/memory", path, "memory.limit_in_bytes"),
        None => ("/sys/fs/cgroup", groups.lines().find_map(|line| line.strip_prefix("0::"))?, "memory.max"),
    };
    let mut tightest = None::<usize>;
    loop {
        path = path.trim_end_matches('/');
        let limit = read(&format!("{root}{path}/{file}")).and_then(|text| text.trim().parse().ok());
        tightest = tightest.into_iter().chain(limit).min();
        match path.rsplit_once('/') {
            Some((parent, _)) => path = parent,
            None => return tightest,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::control_group_memory;

    fn limit(files: &[(&str, &str)]) -> Option<usize> {
        control_group_memory(|path| files.iter().find(|file| file.0 == path).map(|file| file.1.to_owned()))
    }

    #[test]
    fn the_tightest_group_above_the_process_sets_the_limit() {
        let files = [
            ("/proc/self/cgroup", "0::/a/b\n"),
            ("/sys/fs/cgroup/a/b/memory.max", "max\n"),
            ("/sys/fs/cgroup/a/memory.max", "1000\n"),
            ("/sys/fs/cgroup/memory.max", "5000\n"),
        ];
        assert_eq!(limit(&files), Some(1000));
        assert_eq!(limit(&files[..2]), None);
    }

    #[test]
    fn the_older_control_groups_are_read_too() {
        let files = [
            ("/proc/self/cgroup", "4:memory:/docker/1\n0::/\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "77\n"),
        ];
        assert_eq!(limit(&files), Some(77));
    }
}
