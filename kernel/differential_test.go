//go:build linux && (amd64 || arm64)

package kernel_test

import (
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"aviion/kernel"
	"aviion/kernel/internal/unix"
)

var seeds = flag.Uint64("seeds", 24, "how many random sequences to compare with Linux")

// difference is a result that is not Linux's, on purpose. Its strings are regular
// expressions. docs/guides/running.md has the same list, and also those differences that the
// generator avoids or that an outcome leaves out.
type difference struct {
	line         string
	on           unix.Mode // the type of the descriptor's file, or 0 for any
	guest, linux string
}

func differences() []difference {
	return []difference{
		// System V's errors.
		{`unlink`, 0, "EPERM", "EISDIR|EACCES"},
		{`unlink|rmdir|rename`, 0, "EACCES", "EPERM"},
		{`(rmdir|rename) .*\."`, 0, "EINVAL", "EBUSY|ENOTEMPTY"},
		{`fcntl . 6`, 0, "EACCES", "EAGAIN"},
		{`fcntl . 11`, 0, "EBADF", "EINVAL"},
		// Only a regular file has record locks.
		{`fcntl . [56]`, unix.FIFO, "EINVAL", ".*"},
		{`fcntl . [56]`, unix.Directory, "EINVAL", ".*"},
		// A directory's offset counts entries, and one that has been removed is empty.
		{`lseek`, unix.Directory, ".*", ".*"},
		{`read`, unix.Directory, "EISDIR", "EINVAL"},
		{`getdents`, 0, `\[\]`, "ENOENT"},
		// A call with two faults may report either.
		{`open ""`, 0, "EMFILE", "ENOENT"},
		{`open .*/"`, 0, "EEXIST|EACCES|ENOENT", "EISDIR"},
		{`open`, 0, "ENOTDIR|ELOOP", "EISDIR"}, // O_CREAT, and a path or a link that ends with a slash
		{`rename`, 0, "EACCES", "ENOTEMPTY"},
		{`rename`, 0, "ENOENT|ENOTDIR|EISDIR", "ENOTDIR|ELOOP|EBUSY|ENOTEMPTY|EPERM|EACCES"},
		{`rename ".*/" `, 0, "ENOTDIR", "ENOENT"},
		{`rmdir`, 0, "ENOTDIR", "EPERM|EACCES"},
	}
}

func isDeliberate(s step, on unix.Mode, guest, linux string) bool {
	matches := func(pattern, text string) bool { return regexp.MustCompile("^(" + pattern + ")").MatchString(text) }
	for _, d := range differences() {
		if (d.on == 0 || d.on == on) && matches(d.line, s.line) && matches(d.guest, guest) && matches(d.linux, linux) {
			return true
		}
	}
	return false
}

// abilities is what the host lets a sequence do.
type abilities struct {
	root, changeUser bool
	// sticky tells that Linux adds no rules of its own to those of a sticky directory.
	sticky bool
}

func findAbilities(t *testing.T) abilities {
	can := abilities{root: os.Geteuid() == 0, sticky: true}
	can.changeUser = can.root && os.Chown(t.TempDir(), otherUser+1, otherUser+1) == nil
	for _, name := range []string{"symlinks", "fifos", "regular"} {
		setting, _ := os.ReadFile("/proc/sys/fs/protected_" + name) // one that cannot be read may be on
		can.sticky = can.sticky && string(setting) == "0\n"
	}
	return can
}

// TestAgainstLinux makes random calls in a guest and on the host, and compares their
// results and the trees that they leave.
func TestAgainstLinux(t *testing.T) {
	can := findAbilities(t)
	for seed := range *seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			steps := generate(seed, can)
			guestDir, guestStreams := newTree(t, seed)
			linuxDir, linuxStreams := newTree(t, seed)
			guest := outcomes(steps, runInGuest(t, steps, guestDir, guestStreams), false)
			linux := outcomes(steps, runOnLinux(t, steps, linuxDir, linuxStreams), true)
			compareOutcomes(t, steps, guest, linux)
			if diff := cmp.Diff(readTree(t, linuxDir), readTree(t, guestDir)); diff != "" {
				t.Errorf("the trees differ (-Linux +guest):\n%s", diff)
			}
		})
	}
}

func compareOutcomes(t *testing.T, steps []step, guest, linux []outcome) {
	var history strings.Builder
	linkedFIFO := false
	for i, s := range steps {
		var on unix.Mode
		if s.probed {
			on = linux[i-1].fileType()
		}
		got, want := guest[i].of(s), linux[i].of(s)
		linkedFIFO = linkedFIFO || strings.HasPrefix(s.line, "link") && want == "0" && on == unix.FIFO
		if got != want && !isDeliberate(s, on, got, want) {
			if linkedFIFO && strings.HasPrefix(s.line, "fstat") && linux[i].fileType() == unix.FIFO {
				t.Skip("an open FIFO's status does not follow it to its other links")
			}
			t.Fatalf("%s gives %s, and on Linux %s, after:\n%s", s.line, got, want, &history)
		}
		fmt.Fprintln(&history, s.before, s.line, "->", got)
	}
}

func streamFlags(seed uint64) [3]int {
	return [...]int{[...]int{os.O_RDONLY, os.O_RDWR}[seed%2], os.O_WRONLY, os.O_WRONLY | [...]int{0, os.O_APPEND}[seed/2%2]}
}

// newTree returns a directory that holds the files of three redirected streams.
func newTree(t *testing.T, seed uint64) (dir string, streams [3]*os.File) {
	dir = filepath.Join(t.TempDir(), "tree")
	check(t, os.Mkdir(dir, 0o777))
	check(t, os.Chown(dir, os.Geteuid(), os.Getegid()))
	check(t, os.Chmod(dir, 0o777))
	for fd, name := range []string{"stdin", "stdout", "stderr"} {
		path := filepath.Join(dir, name)
		check(t, os.WriteFile(path, []byte("the text that was in "+name), 0o644))
		f, err := os.OpenFile(path, streamFlags(seed)[fd], 0)
		check(t, err)
		t.Cleanup(func() { f.Close() })
		streams[fd] = f
	}
	return dir, streams
}

// readTree describes each file. The guest's FIFO is an empty file on the host.
func readTree(t *testing.T, dir string) map[string]string {
	tree := map[string]string{}
	check(t, filepath.WalkDir(dir, func(path string, e fs.DirEntry, err error) error {
		check(t, err)
		info, err := e.Info()
		check(t, err)
		var contents []byte
		target, _ := os.Readlink(path) // it may be no link
		if e.Type().IsRegular() {
			check(t, os.Chmod(path, 0o600))
			contents, err = os.ReadFile(path)
			check(t, os.Chmod(path, info.Mode())) // it may have another name
		}
		tree[strings.TrimPrefix(path, dir)] = fmt.Sprintf("%v %q %q", info.Mode()&(fs.ModePerm|fs.ModeDir), target, contents)
		return err
	}))
	return tree
}

// runInGuest makes the calls in a script, and returns their records, which are in a mapped file.
func runInGuest(t *testing.T, steps []step, dir string, streams [3]*os.File) []byte {
	const base = 0x80000000
	var script strings.Builder
	name := func(process int) {
		fmt.Fprintf(&script, "p%d = x\ng%[1]d = -x\n", process)
	}
	fmt.Fprintf(&script, `open "/records" 2
		dg.mmap %#x %d 3 0x11 3 0
		close 3
		chdir "/mnt/tree"
		sigprocmask 2 [-1 -1] 0
		x = fork
		asm bcnd eq0,r2,sequence
		waitpid x 0 0 -> x 0
		exit 0
		asm sequence:
		x = getpid
		`, base, len(steps)*recordSize)
	name(1)
	forks := map[int]int{} // by the step at which the parent goes on
	for i, s := range steps {
		if at, ok := forks[i]; ok {
			fmt.Fprintf(&script, "}\nput %#x x 1\n", base+at*recordSize)
			name(steps[at].child)
		}
		if s.child != 0 {
			forks[s.resume] = i
			script.WriteString("x = fork {\nx = getpid\n")
			name(s.child)
			continue
		}
		lines := fmt.Sprintf("%s\nx y = %s -> any\nput %#x x 1\n%s\n", s.before, s.line, base+i*recordSize, s.after)
		script.WriteString(strings.ReplaceAll(lines, "OUT", fmt.Sprint(base+i*recordSize+recordHead)))
	}

	var path string
	newRig(t, script.String(), func(r *rig) {
		path = filepath.Join(r.config.Mounts[0].Host, "records")
		check(t, os.WriteFile(path, make([]byte, len(steps)*recordSize), 0o644))
		r.config.Mounts[1] = kernel.Mount{Guest: "/mnt", Host: filepath.Dir(dir)}
		r.host.Stdin, r.host.Stdout, r.host.Stderr = streams[0], streams[1], streams[2]
		if os.Geteuid() != 0 {
			r.config.UID = otherUser
		}
	}).succeed()
	records, err := os.ReadFile(path)
	check(t, err)
	return records
}

func outcomes(steps []step, records []byte, onLinux bool) (all []outcome) {
	pids := map[int]int{}
	for i, s := range steps {
		o := outcome{records[i*recordSize:][:recordSize], onLinux, pids}
		if i == 0 || s.child != 0 { // the first is a setsid
			pids[o.result()] = max(s.child, 1)
		}
		all = append(all, o)
	}
	return all
}
