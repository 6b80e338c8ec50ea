//go:build linux && (amd64 || arm64)

package kernel_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"

	linux "golang.org/x/sys/unix"

	"aviion/kernel/internal/unix"
)

// A step is one system call, as a line of a script and as Linux's number and arguments.
// In the line, OUT is the address of the step's buffer.
type step struct {
	line   string
	number uintptr
	args   []operand
	// before and after are more lines for the script.
	before, after string
	// describe words a successful result. If it is nil, the result is a number.
	describe func(outcome) string
	// child is the process that a fork makes. Its steps follow, up to resume.
	child, resume int
	// vital ends the run if the step fails, as those after it would not be safe.
	vital bool
	// probed tells that the step before gets the status of its file.
	probed bool
}

// operand is an argument for Linux.
type operand struct {
	value    int
	data     []byte // what it points to
	isBuffer bool   // the data is in the step's record
	pid      int    // a process of the sequence, counted from 1, or minus that for its group
}

func number(n int) operand       { return operand{value: n} }
func text(s string) operand      { return operand{data: append([]byte(s), 0)} }
func pointer[T any](v T) operand { return operand{data: native(v)} }
func buffer(data []byte) operand { return operand{data: data, isBuffer: true} }
func cwd() operand               { return number(linux.AT_FDCWD) }

// signalPair is a signal's number on each side.
type signalPair struct {
	guest unix.Signal
	linux linux.Signal
}

// testedSignals begins with those that end a process without a core file. It leaves out
// SIGHUP: Linux 6.18 was seen to give a newly orphaned group only the SIGCONT that POSIX
// sends after it.
func testedSignals() []signalPair {
	return []signalPair{
		{unix.SIGINT, linux.SIGINT}, {unix.SIGPIPE, linux.SIGPIPE}, {unix.SIGTERM, linux.SIGTERM}, {unix.SIGUSR1, linux.SIGUSR1},
		{unix.SIGXFSZ, linux.SIGXFSZ}, {unix.SIGTSTP, linux.SIGTSTP}, {unix.SIGCONT, linux.SIGCONT},
	}
}

const (
	fatalSignals   = 4
	maxDescriptors = 64
	otherUser      = 1000
)

// generator makes a random sequence. Only one of its processes runs at a time, no call
// blocks, and signals stay blocked, so the results do not depend on any scheduler.
//
// The sequence cannot leave its directory: no path is absolute, ".." comes only after a
// name, and a link's target has only names. It cannot signal a stranger: it has a session
// of its own, and it names a process only until that is reaped.
type generator struct {
	*rand.Rand
	abilities
	steps         []step
	streamAppends bool
	processes     int
	known         []int // the processes that may be named
}

func pick[T any](g *generator, choices ...T) T { return choices[g.IntN(len(choices))] }

func (g *generator) add(line string, number uintptr, args ...operand) *step {
	g.steps = append(g.steps, step{line: line, number: number, args: args})
	return &g.steps[len(g.steps)-1]
}

// plain adds a call whose arguments are the same numbers on both sides.
func (g *generator) plain(name string, call uintptr, values ...int) *step {
	var args []operand
	for _, v := range values {
		name, args = fmt.Sprint(name, " ", v), append(args, number(v))
	}
	return g.add(name, call, args...)
}

func generate(seed uint64, can abilities) []step {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0)), abilities: can, streamAppends: streamFlags(seed)[2]&linux.O_APPEND != 0, processes: 1, known: []int{1}}
	setsid := g.plain("setsid", linux.SYS_SETSID)
	setsid.vital, setsid.describe = true, outcome.process
	if g.changeUser {
		g.plain("dg.setgroups", linux.SYS_SETGROUPS, 0, 0)
	}
	g.limit(5, linux.RLIMIT_NOFILE, maxDescriptors, maxDescriptors)
	for _, s := range testedSignals() {
		g.sigaction(s, 0)
	}
	g.mkdir("a")
	g.block(0, 120, g.root)
	for _, dir := range []string{"", "a/", "b/"} {
		for _, name := range []string{"a", "b", "c", "d"} {
			g.lstat(dir + name)
		}
	}
	g.plain("exit", linux.SYS_EXIT_GROUP, 0)
	return g.steps
}

// block adds the calls of one process, which at the end kills and reaps its children.
func (g *generator) block(depth, calls int, isRoot bool) {
	inherited := len(g.known)
	for range calls {
		switch n := g.IntN(100); {
		case n < 4 && depth < 2:
			g.fork(depth, isRoot)
		case n < 18:
			g.processCall()
		case n < 60:
			g.nameCall(isRoot)
		default:
			g.descriptorCall(isRoot)
		}
	}
	g.sigpending()
	for _, child := range g.known[inherited:] {
		g.kill(child, signalPair{unix.SIGKILL, linux.SIGKILL})
		wait := g.add(fmt.Sprintf("waitpid p%d 0 0", child), linux.SYS_WAIT4, operand{pid: child}, buffer(nil))
		wait.after, wait.describe = "put OUT y", outcome.waitStatus
	}
	g.known = g.known[:inherited]
}

// fork adds a child, which runs until it has ended or stopped.
func (g *generator) fork(depth int, isRoot bool) {
	g.processes++
	child, at := g.processes, len(g.steps)
	g.known = append(g.known, child)
	fork := g.add("fork", linux.SYS_CLONE, number(int(linux.SIGCHLD)))
	fork.child, fork.vital, fork.describe = child, true, outcome.process
	if isRoot && g.changeUser && g.IntN(3) > 0 {
		g.plain("setgid", linux.SYS_SETGID, otherUser+g.IntN(2))
		g.plain("setuid", linux.SYS_SETUID, otherUser+g.IntN(2))
		isRoot = false
	}
	g.block(depth+1, 20, isRoot)
	switch g.IntN(3) {
	case 0: // It keeps its files, its locks and its group, even if it is continued.
		g.kill(child, signalPair{unix.SIGSTOP, linux.SIGSTOP}).describe = func(outcome) string { return notMade } // it may yet return
		g.add("sigsuspend [-1 -1]", linux.SYS_RT_SIGSUSPEND, pointer(int64(-1)), number(8))
	case 1:
		s := pick(g, testedSignals()[:fatalSignals]...)
		g.add("dg.sigrelse "+s.guest.String(), linux.SYS_RT_SIGPROCMASK, number(linux.SIG_UNBLOCK), pointer(uint64(1)<<(s.linux-1)), number(0), number(8))
	}
	g.plain("exit", linux.SYS_EXIT_GROUP, g.IntN(256))
	g.steps[at].resume = len(g.steps)
	g.add(fmt.Sprintf("dg.waitid 0 p%d OUT 0x85", child), linux.SYS_WAITID,
		number(linux.P_PID), operand{pid: child}, buffer(nil), number(linux.WEXITED|linux.WSTOPPED|linux.WNOWAIT)).vital = true
}

// processName returns the script's variable for a process, or for its group.
func processName(process int) string {
	switch {
	case process > 0:
		return fmt.Sprint("p", process)
	case process < 0:
		return fmt.Sprint("g", -process)
	}
	return "0"
}

func (g *generator) kill(process int, s signalPair) *step {
	return g.add(fmt.Sprintf("kill %s %d", processName(process), s.guest), linux.SYS_KILL, operand{pid: process}, number(int(s.linux)))
}

func (g *generator) sigaction(s signalPair, handler int) {
	g.add(fmt.Sprintf("sigaction %v [%d 0 0 0] 0", s.guest, handler), linux.SYS_RT_SIGACTION,
		number(int(s.linux)), pointer([4]int64{int64(handler)}), number(0), number(8))
}

func (g *generator) sigpending() {
	g.add("sigpending OUT", linux.SYS_RT_SIGPENDING, buffer(nil), number(8)).describe = outcome.signals
}

func (g *generator) limit(guest, resource, soft, hard int) {
	g.add(fmt.Sprintf("dg.setrlimit %d [%d %d]", guest, soft, hard), linux.SYS_PRLIMIT64,
		number(0), number(resource), pointer([2]int64{int64(soft), int64(hard)}))
}

func (g *generator) processCall() {
	someone := func() int { return pick(g, append(slices.Clone(g.known), 0)...) }
	switch p := someone(); g.IntN(14) {
	case 0, 1, 2:
		g.kill(p*pick(g, 1, -1), pick(g, append(testedSignals(), signalPair{})...))
	case 3, 4:
		g.sigpending()
	case 5:
		g.sigaction(pick(g, testedSignals()...), g.IntN(2))
	case 6, 7, 8:
		group := someone()
		g.add("setpgid "+processName(p)+" "+processName(group), linux.SYS_SETPGID, operand{pid: p}, operand{pid: group})
	case 9:
		g.plain("setsid", linux.SYS_SETSID).describe = outcome.process
	case 10:
		g.add("dg.getpgid "+processName(p), linux.SYS_GETPGID, operand{pid: p}).describe = outcome.process
		g.add("dg.getsid "+processName(p), linux.SYS_GETSID, operand{pid: p}).describe = outcome.process
	case 11:
		g.limit(1, linux.RLIMIT_FSIZE, pick(g, 0, 10, 30, 1<<20), 1<<20)
	case 12:
		g.limit(5, linux.RLIMIT_NOFILE, pick(g, 5, 8, maxDescriptors, maxDescriptors+1), maxDescriptors)
	case 13:
		g.plain("umask", linux.SYS_UMASK, pick(g, 0, 0, 0o22, 0o77))
	}
}

func (g *generator) name() string { return pick(g, "a", "a", "b", "b", "c", "d") }

func (g *generator) target() string {
	return pick(g, "", "", "", "", "a/", g.name()+"/") + g.name() + pick(g, "", "", "", "", "", "", "", "", "", "", "", "/")
}

func (g *generator) path() string {
	if g.IntN(8) > 0 {
		return g.target()
	}
	return pick(g, "", ".", "stdin", "stdout", "stderr", g.name()+"/.", g.name()+"/..", g.name()+"/../"+g.name(), "a//"+g.target())
}

// mode leaves a directory open to its owner unless the emulator is root, since the host's
// own checks apply too, and along the whole path.
func (g *generator) mode() int {
	mode := pick(g, 0o777, 0o777, 0o755, 0o770, 0o707, 0o2777, 0o666, g.IntN(0o1000))
	if g.sticky && g.IntN(6) == 0 {
		mode |= 0o1000
	}
	if !g.root {
		mode |= 0o700
	}
	return mode
}

func (g *generator) id() int { return pick(g, -1, 0, otherUser, otherUser+1) }

func (g *generator) mkdir(path string) {
	mode := g.mode()
	g.add(fmt.Sprintf("mkdir %q %#o", path, mode), linux.SYS_MKDIRAT, cwd(), text(path), number(mode))
}

func (g *generator) stat(path string) {
	g.add(fmt.Sprintf("stat %q OUT", path), linux.SYS_NEWFSTATAT, cwd(), text(path), buffer(nil)).describe = outcome.stat
}

func (g *generator) lstat(path string) {
	g.add(fmt.Sprintf("lstat %q OUT", path), linux.SYS_NEWFSTATAT, cwd(), text(path), buffer(nil), number(linux.AT_SYMLINK_NOFOLLOW)).describe = outcome.stat
}

// flags returns some of open's for each side, always with O_NONBLOCK.
func (g *generator) flags() (guest unix.OpenFlags, host int) {
	host = g.IntN(3)
	guest = unix.OpenFlags(host) | unix.NonBlock
	for _, f := range []struct {
		guest       unix.OpenFlags
		host, oneIn int
	}{{unix.Create, linux.O_CREAT, 2}, {unix.Exclusive | unix.Create, linux.O_EXCL | linux.O_CREAT, 8}, {unix.Truncate, linux.O_TRUNC, 6}, {unix.Append, linux.O_APPEND, 4}} {
		if g.IntN(f.oneIn) == 0 {
			guest, host = guest|f.guest, host|f.host
		}
	}
	return guest, host | linux.O_NONBLOCK
}

func (g *generator) nameCall(isRoot bool) {
	path, other, mode := g.path(), g.path(), g.mode()
	p, o := strconv.Quote(path), strconv.Quote(other)
	switch g.IntN(24) {
	case 0, 1, 2, 3, 4, 5:
		guest, host := g.flags()
		if !g.root && host&linux.O_CREAT != 0 {
			mode &= pick(g, 0o777, 0o577, 0o377)
		}
		g.add(fmt.Sprintf("open %s %#x %#o", p, guest, mode), linux.SYS_OPENAT, cwd(), text(path), number(host), number(mode))
	case 6, 7:
		g.mkdir(path)
	case 8:
		g.add("rmdir "+p, linux.SYS_UNLINKAT, cwd(), text(path), number(linux.AT_REMOVEDIR))
	case 9, 10:
		g.add("unlink "+p, linux.SYS_UNLINKAT, cwd(), text(path))
	case 11, 12:
		g.add("rename "+p+" "+o, linux.SYS_RENAMEAT, cwd(), text(path), cwd(), text(other))
	case 13:
		if isRoot || !g.root { // Linux may be set to refuse a link to another user's file.
			g.stat(path)
			g.add("link "+p+" "+o, linux.SYS_LINKAT, cwd(), text(path), cwd(), text(other), number(linux.AT_SYMLINK_FOLLOW)).probed = true
		}
	case 14:
		target := g.target()
		g.add(fmt.Sprintf("symlink %q %s", target, p), linux.SYS_SYMLINKAT, text(target), cwd(), text(path))
	case 15:
		g.add(fmt.Sprintf("mknod %s %#o", p, linux.S_IFIFO|mode), linux.SYS_MKNODAT, cwd(), text(path), number(linux.S_IFIFO|mode))
	case 16:
		g.add(fmt.Sprintf("chmod %s %#o", p, mode), linux.SYS_FCHMODAT, cwd(), text(path), number(mode))
	case 17:
		if uid, gid := g.id(), g.id(); isRoot && g.changeUser {
			g.add(fmt.Sprint("lchown ", p, " ", uid, gid), linux.SYS_FCHOWNAT, cwd(), text(path), number(uid), number(gid), number(linux.AT_SYMLINK_NOFOLLOW))
		}
	case 18:
		size := g.IntN(50)
		g.add(fmt.Sprint("dg.truncate ", p, " ", size), linux.SYS_TRUNCATE, text(path), number(size))
	case 19:
		want := g.IntN(8)
		g.add(fmt.Sprint("access ", p, " ", want), linux.SYS_FACCESSAT, cwd(), text(path), number(want))
		g.add("readlink "+p+" OUT 3", linux.SYS_READLINKAT, cwd(), text(path), buffer(nil), number(3)).describe = outcome.bytes
	case 20:
		if date := int64(g.IntN(oldDate)); g.IntN(4) > 0 {
			g.add(fmt.Sprintf("utime %s [%d 0 %[2]d 0]", p, date), linux.SYS_UTIMENSAT, cwd(), text(path), pointer([4]int64{date, 0, date, 0}))
		} else {
			g.add("utime "+p+" 0", linux.SYS_UTIMENSAT, cwd(), text(path))
		}
	case 21:
		if g.IntN(3) == 0 {
			g.add("chdir "+p, linux.SYS_CHDIR, text(path))
		}
	case 22:
		g.stat(path)
	case 23:
		g.lstat(path)
	}
}

func (g *generator) descriptorCall(isRoot bool) {
	fd, size := g.IntN(8), g.IntN(40)
	g.add(fmt.Sprint("fstat ", fd, " OUT"), linux.SYS_FSTAT, number(fd), buffer(nil)).describe = outcome.stat
	next := len(g.steps)
	switch g.IntN(24) {
	case 0, 1, 2:
		g.add(fmt.Sprint("read ", fd, " OUT ", 1+size), linux.SYS_READ, number(fd), buffer(nil), number(1+size)).describe = outcome.bytes
	case 3, 4, 5, 6:
		data := fmt.Sprintf("%x%x%x", g.Uint64()|1<<63, g.Uint64()|1<<63, g.Uint64()|1<<63)[:size]
		g.add(fmt.Sprintf("write %d %q %d", fd, data, size), linux.SYS_WRITE, number(fd), text(data), number(size))
	case 7, 8:
		g.plain("lseek", linux.SYS_LSEEK, fd, size-10, g.IntN(3))
	case 9, 10:
		g.plain("close", linux.SYS_CLOSE, fd)
	case 11:
		g.plain("dg.dup2", linux.SYS_DUP3, fd, (fd+1+g.IntN(8))%9)
	case 12:
		g.plain("fcntl", linux.SYS_FCNTL, fd, pick(g, linux.F_DUPFD, linux.F_GETFD, linux.F_SETFD), g.IntN(9))
	case 13:
		guest, host := g.flags()
		if g.streamAppends { // A guest cannot clear the O_APPEND of the user's shell.
			guest, host = guest|unix.Append, host|linux.O_APPEND
		}
		g.add(fmt.Sprintf("fcntl %d 4 %#x", fd, guest), linux.SYS_FCNTL, number(fd), number(linux.F_SETFL), number(host))
	case 14:
		g.plain("fcntl", linux.SYS_FCNTL, fd, linux.F_GETFL).describe = outcome.flags
	case 15:
		g.add(fmt.Sprintf("fcntl %d 11 [0 %d 0]", fd, size), linux.SYS_FTRUNCATE, number(fd), number(size)) // F_FREESP
	case 16:
		if uid, gid := g.id(), g.id(); isRoot && g.changeUser && g.IntN(2) == 0 {
			g.plain("fchown", linux.SYS_FCHOWN, fd, uid, gid)
		} else {
			g.plain("fchmod", linux.SYS_FCHMOD, fd, g.mode())
		}
	case 17:
		pipe := g.add("pipe", linux.SYS_PIPE2, buffer(nil), number(linux.O_NONBLOCK))
		pipe.after, pipe.describe = "put OUT x y\nfcntl x 4 0x40 -> any\nfcntl y 4 0x40 -> any", outcome.pipe
	case 18:
		poll := g.add("poll OUT 1 0", linux.SYS_PPOLL, buffer(native(linux.PollFd{Fd: int32(fd), Events: linux.POLLIN | linux.POLLOUT})), number(1), pointer([2]int64{}))
		poll.before, poll.describe = fmt.Sprintf("put OUT %d 0x50000", fd), outcome.events
	case 19:
		if g.IntN(4) == 0 {
			g.plain("dg.fchdir", linux.SYS_FCHDIR, fd)
			break
		}
		g.plain("lseek", linux.SYS_LSEEK, fd, 0, 0)
		g.add(fmt.Sprint("getdents ", fd, " OUT 512"), linux.SYS_GETDENTS64, number(fd), buffer(nil), number(512)).describe = outcome.names
	default:
		g.lock(fd)
	}
	g.steps[next].probed = true
}

func (g *generator) lock(fd int) {
	kind, whence, start, length := g.IntN(3), pick(g, 0, 0, 1, 2), g.IntN(12)-1, g.IntN(12)-3
	guest, host, describe := 6, linux.F_SETLK, (func(outcome) string)(nil)
	switch g.IntN(4) {
	case 0: // Any of several locks may be the answer.
		guest, host, kind, describe = 5, linux.F_GETLK, g.IntN(2), outcome.isLocked
	case 1: // Only one lock can keep a reader from one byte.
		guest, host, kind, length, describe = 5, linux.F_GETLK, linux.F_RDLCK, 1, outcome.lock
	}
	flock := linux.Flock_t{Type: int16(kind), Whence: int16(whence), Start: int64(start), Len: int64(length)}
	s := g.add(fmt.Sprint("fcntl ", fd, guest, " OUT"), linux.SYS_FCNTL, number(fd), number(host), buffer(native(flock)))
	s.before, s.describe = fmt.Sprintf("put OUT %#x %d %d", (kind+1)<<16|whence, start, length), describe
}
