package machine

import (
	"bytes"
	"compress/gzip"
	"crypto/md5"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"aviion/host"
	"aviion/internal/state"
	"aviion/internal/testdisk"
	"aviion/object"
)

// These tests need files of OpenBSD/aviion, and skip without them. docs/guides/board.md
// says which.

func openBSDFile(t testing.TB, variable string) string {
	t.Helper()
	if os.Getenv(variable) == "" {
		t.Skipf("%s is not set", variable)
	}
	return os.Getenv(variable)
}

// shell is a board with someone typing on its console.
type shell struct {
	*testBoard
	keys *bytes.Buffer
}

// typist is a host interface that types what is in a buffer. Its input never ends.
type typist struct {
	host.Door
	keys *bytes.Buffer
}

func (t typist) Call(r host.Request) host.Reply {
	if r.Op == host.OpInput {
		return host.Reply{Data: bytes.Clone(t.keys.Next(r.Length))}
	}
	return t.Door.Call(r)
}

func newShell(t testing.TB, board AV4300) shell {
	keys := &bytes.Buffer{}
	return shell{powerOn(t, board, "", func(c *Config) {
		c.Host.Date = time.Time{}
		c.Host.Door = func(live host.Door) host.Door { return typist{live, keys} }
	}), keys}
}

// await runs until the console shows a prompt, and returns what came before it.
func (s shell) await(prompt string) string {
	s.t.Helper()
	for limit := s.Clock.Now().Duration() + 20*time.Minute; !strings.HasSuffix(s.console.String(), prompt); {
		if stop := s.Run(100_000); stop.Final() || s.Clock.Now().Duration() > limit {
			s.t.Fatalf("no %q (%+v) after:\n%s", prompt, stop, &s.console)
		}
	}
	defer s.console.Reset()
	return strings.ReplaceAll(strings.TrimSuffix(s.console.String(), prompt), "\r", "")
}

// do returns a command's output.
func (s shell) do(command string) string {
	s.t.Helper()
	s.keys.WriteString(command + "\n")
	_, output, _ := strings.Cut(s.await("# "), "\n")
	s.t.Logf("%v: %.60s", s.Clock.Now().Duration().Round(time.Second), command)
	return strings.TrimSpace(output)
}

func (s shell) want(command, pattern string) {
	s.t.Helper()
	if got := s.do(command); !regexp.MustCompile(pattern).MatchString(got) {
		s.t.Errorf("%s\ngave %s\nwant %s", command, got, pattern)
	}
}

func ramdiskShell(t testing.TB) (shell, AV4300) {
	kernel, err := object.ReadFile(openBSDFile(t, "AVIION_OPENBSD_RAMDISK"))
	if err != nil {
		t.Fatal(err)
	}
	board := AV4300{Kernel: kernel}
	s := newShell(t, board)
	s.await("(S)hell? ")
	s.do("s")
	return s, board
}

func TestOpenBSDRamdisk(t *testing.T) {
	first, board := ramdiskShell(t)
	first.do("set +o emacs; word=aviion")
	second := newShell(t, board)
	if err := state.Restore(first.saved(), second.roots); err != nil {
		t.Fatal(err)
	}
	for _, s := range []shell{first, second} {
		s.want("echo $word | sed s/ii/II/ | sha256", fmt.Sprintf("^%x$", sha256.Sum256([]byte("avIIon\n"))))
		s.want("a=$(date +%s); sleep 60; echo $(($(date +%s) - a))", "^6[01]$")
		s.want("ifconfig le0 192.0.2.1", "lost carrier")
		s.keys.WriteString("halt\n")
		if stop := s.ends(Exited, "System halted"); stop.Code != 0 {
			t.Errorf("the exit status is %d", stop.Code)
		}
	}
	if !first.saved().Equal(second.saved()) {
		t.Error("the restored machine went its own way")
	}
}

func singleUser(s shell) shell {
	s.await("for sh: ")
	s.do("")
	s.do("set +o emacs; PATH=/sbin:/bin:/usr/sbin:/usr/bin")
	return s
}

func TestOpenBSDDisk(t *testing.T) {
	image, err := os.ReadFile(openBSDFile(t, "AVIION_OPENBSD_DISK"))
	if err != nil {
		t.Fatal(err)
	}
	var lines []string
	for i := range 3000 {
		lines = append(lines, fmt.Sprintln(i*i%9973))
	}
	text, packed := strings.Join(lines, ""), &bytes.Buffer{}
	zip := gzip.NewWriter(packed)
	_, _ = io.WriteString(zip, text)
	zip.Close()
	board := AV4300{BootString: "-s", Drives: []Drive{
		{Path: testdisk.File(t, image)}, {Path: testdisk.File(t, slices.Concat(make([]byte, 2048), packed.Bytes(), make([]byte, 1<<20))), CDROM: true},
	}}
	sum := func(text string) string { return fmt.Sprintf("^%x$", md5.Sum([]byte(text))) }

	s := singleUser(newShell(t, board))
	s.do("mount -uw /; mount -a")
	s.want(fmt.Sprintf("dd if=/dev/rcd0c bs=2k skip=1 count=16 2>&- | dd bs=1 count=%d 2>&- | gunzip | tee /kept | md5", packed.Len()), sum(text))
	s.want("awk 'BEGIN { for (i = 0; i < 3000; i++) print i * i % 9973 }' | md5", sum(text))
	slices.Sort(lines)
	s.want("sort /kept | uniq | md5", sum(strings.Join(slices.Compact(lines), "")))
	dump, _ := hex.DecodeString(s.do(`gzip -9 </kept | hexdump -ve '1/1 "%02x"'; echo`))
	if unzip, err := gzip.NewReader(bytes.NewReader(dump)); err != nil {
		t.Error(err)
	} else if back, err := io.ReadAll(unzip); string(back) != text {
		t.Errorf("the host cannot read the guest's gzip: %v", err)
	}
	checkFloatingPoint(s)

	// Twelve megabytes do not fit in what the kernel leaves of sixteen.
	s.want(`awk 'BEGIN { for (i = 0; i < 3000; i++) a[i] = sprintf("%4000d", i); for (i = 0; i < 3000; i += 3) n += a[i]; print n }'`, "^1498500$")
	s.want("vmstat -s", `\s[1-9]\d+ pagein operations`)

	s.keys.WriteString("reboot\n")
	singleUser(s).want("md5 -q /kept", sum(text))
	s.do("mount -uw /; cp /kept /copy")
	s.keys.WriteString("halt\n")
	s.Run(math.MaxUint64)
	s.ends(Exited, "System halted")
	s.Close()

	s = singleUser(newShell(t, board))
	s.want("md5 -q /copy", sum(text))
	s.want("fsck -fn /; echo $?", `Phase 5 - Check Cyl groups\n\d+ files, .*\n0$`)
}

// checkFloatingPoint has awk work at the edges of the format, where the 88100
// traps and the kernel finishes the operation.
func checkFloatingPoint(s shell) {
	values := []float64{math.MaxFloat64, 1e300, -3, 0.1, 2.2250738585072014e-308, -1.5e-310, 5e-324}
	var want []string
	var table string
	for i, a := range values {
		table += fmt.Sprintf("v[%d] = %v; ", i+1, a)
		for _, b := range values {
			for _, result := range []float64{a + b, a - b, a * b, a / b} {
				want = append(want, strings.ToLower(strings.TrimPrefix(fmt.Sprintf("%.17g", result), "+")))
			}
		}
	}
	got := strings.Fields(s.do(fmt.Sprintf(`awk 'BEGIN { %sfor (i = 1; i in v; i++) for (j = 1; j in v; j++) `+
		`printf "%%.17g %%.17g %%.17g %%.17g\n", v[i] + v[j], v[i] - v[j], v[i] * v[j], v[i] / v[j] }'`, table)))
	if !slices.Equal(got, want) {
		s.t.Errorf("awk gave\n%v, want\n%v", got, want)
	}
}

// BenchmarkOpenBSDPowerOn is the time from power-on to the ramdisk's shell.
func BenchmarkOpenBSDPowerOn(b *testing.B) {
	for b.Loop() {
		ramdiskShell(b)
	}
}

// BenchmarkOpenBSDDiskBoot is the time from power-on to a disk's shell, most of
// which goes to the SCSI chip's registers.
func BenchmarkOpenBSDDiskBoot(b *testing.B) {
	board := AV4300{BootString: "-s", Drives: []Drive{{Path: openBSDFile(b, "AVIION_OPENBSD_DISK")}}, Snapshot: true}
	for b.Loop() {
		singleUser(newShell(b, board))
	}
}

// BenchmarkOpenBSDIdle is the work for each second that the shell waits, without
// the host's cost of sleeping and waking.
func BenchmarkOpenBSDIdle(b *testing.B) {
	s, _ := ramdiskShell(b)
	for b.Loop() {
		for end := s.Clock.Now().Duration() + time.Second; s.Clock.Now().Duration() < end; {
			s.Run(10_000)
		}
	}
}
