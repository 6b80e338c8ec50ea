// Package dgux implements the system calls of Data General's DG/UX, on trap 128. DG/UX's C
// library makes the most common calls through the BCS's trap instead.
package dgux

import (
	"cmp"
	"slices"

	"aviion/kernel"
)

// System returns DG/UX's calls.
func System() kernel.System {
	calls := append(unixCalls(), memoryCalls()...)
	slices.SortFunc(calls, func(a, b kernel.Syscall) int { return cmp.Compare(a.Number, b.Number) })
	return kernel.System{Name: "dgux", Title: "DG/UX", Calls: calls}
}

func unixCalls() []kernel.Syscall {
	mstat := kernel.Common(147, "stat")
	mstat.Name, mstat.Gaps = "dg_mstat", "The same as stat, even at a mount point."
	return []kernel.Syscall{
		kernel.Common(2, "acct"),
		kernel.Common(11, "dup"),
		kernel.Common(12, "dup2"),
		kernel.Common(19, "fcntl"),
		kernel.Common(29, "ioctl"),
		kernel.Common(35, "mount"),
		kernel.Common(41, "open"),
		kernel.Common(42, "pause"),
		kernel.Common(53, "setpgrp"),
		kernel.Common(59, "signal"),
		kernel.Common(62, "stime"),
		kernel.Common(69, "uname"),
		kernel.Common(74, "vfork"),
		kernel.Common(88, "bind"),
		kernel.Common(89, "connect"),
		kernel.Common(91, "gethostname"),
		kernel.Common(93, "getsockname"),
		kernel.Common(97, "recvfrom"),
		kernel.Common(99, "select"),
		kernel.Common(102, "sendto"),
		kernel.Common(107, "socket"),
		kernel.Common(113, "sigblock"),
		kernel.Common(115, "sigsetmask"),
		kernel.Common(121, "setgroups"),
		kernel.Common(122, "getpagesize"),
		kernel.Common(126, "gettimeofday"),
		kernel.Common(127, "settimeofday"),
		kernel.Common(130, "getrlimit"),
		kernel.Common(131, "setrlimit"),
		kernel.Common(134, "fchmod"),
		kernel.Common(135, "fchown"),
		kernel.Common(136, "fsync"),
		kernel.Common(138, "truncate"),
		kernel.Common(139, "readv"),
		kernel.Common(140, "writev"),
		{Number: 145, Name: "dg_process_info", Gaps: "The layout of its structure is not known."},
		mstat,
		kernel.Common(149, "umount"),
		kernel.Common(150, "getdomainname"),
		kernel.Common(160, "sighold"),
		kernel.Common(161, "sigrelse"),
		kernel.Common(162, "sigignore"),
		kernel.Common(163, "sigpause"),
		kernel.Common(182, "getpgid"),
		kernel.Common(204, "fchdir"),
		kernel.Common(206, "statvfs"),
		kernel.Common(207, "fstatvfs"),
		kernel.Common(208, "getsid"),
		kernel.Common(212, "sigsendset"),
		kernel.Common(213, "waitid"),
		kernel.Common(214, "getcontext"),
		kernel.Common(215, "setcontext"),
		kernel.Common(217, "sigaltstack"),
		kernel.Common(222, "sysinfo"),
		kernel.Common(233, "getpmsg"),
		kernel.Common(234, "putpmsg"),
		kernel.Common(235, "sigaction"),
		{
			Number: 306, Name: "dg_register_signal_prehandler", Args: "address:x",
			Gaps: "The routine is never called: the kernel saves the registers itself.",
			Do:   func(*kernel.Call) (uint32, error) { return 0, nil },
		},
	}
}
