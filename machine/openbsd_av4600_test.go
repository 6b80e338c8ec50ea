package machine

import (
	"crypto/md5"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"aviion/host"
	"aviion/internal/cputime"
	"aviion/internal/testdisk"
)

// These tests need the disk of TestOpenBSDDisk, with GENERIC.MP on it as /bsd.mp.

func multiprocessor(disk string) AViiON {
	return AViiON{Model: AViiON4600, Processors: 2, BootString: "sd(0,0,0)bsd.mp -s", Drives: []Drive{{Path: disk}}}
}

// TestOpenBSDParallelJobs runs three pipelines that need 15 MB between them, in 16 MB.
func TestOpenBSDParallelJobs(t *testing.T) {
	image, err := os.ReadFile(openBSDFile(t, "AVIION_OPENBSD_DISK"))
	if err != nil {
		t.Fatal(err)
	}
	const lines = 1200
	var want []string
	for job := 1; job <= 3; job++ {
		var text []string
		for i := range lines {
			text = append(text, fmt.Sprintln(i*i*job%9973))
		}
		slices.Sort(text)
		want = append(want, fmt.Sprintf("%x", md5.Sum([]byte(strings.Join(text, "")))))
	}
	for seed := range uint64(20) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			board := multiprocessor(testdisk.File(t, image))
			board.Seed, board.Slice = seed, [...]uint32{DefaultSlice, 2000, 200, 200_000}[seed%4]
			s := singleUser(newShell(t, board))
			s.want("sysctl -n hw.ncpu", "^2$")
			s.do("mount -uw /; mount -a")
			before := [...]uint64{s.Executed(0), s.Executed(1)}
			s.do(fmt.Sprintf(`job() { awk "BEGIN { for (i = 0; i < %d; i++) a[i] = sprintf(\"%%4000d\", i * i * $1 %% 9973); `+
				`for (i = 0; i in a; i++) print a[i] + 0 }" | sort | gzip >/job$1; }`, lines))
			s.do("(job 1 & job 2 & job 3 & wait)")
			for n, start := range before {
				if share := s.Executed(n) - start; share < (s.Clock.Instructions()-before[0]-before[1])/10 {
					t.Errorf("processor %d ran only %d instructions of the jobs", n, share)
				}
			}
			s.want("vmstat -s", `\s[1-9]\d+ pagein operations`)
			s.keys.WriteString("reboot\n")
			singleUser(s).want("for n in 1 2 3; do gunzip </job$n | md5; done", "^"+strings.Join(want, "\n")+"$")
			s.want("fsck -fn /; echo $?", `^[^?]*Phase 5 - Check Cyl groups\n\d+ files, .*\n0$`)
			s.keys.WriteString("halt\n")
			s.Run(math.MaxUint64)
			s.ends(Exited, "System halted")
		})
	}
}

// BenchmarkOpenBSDRawDisk gives the host's processor time, and the instructions, for each
// byte that dd reads.
func BenchmarkOpenBSDRawDisk(b *testing.B) {
	disk := openBSDFile(b, "AVIION_OPENBSD_DISK")
	for _, c := range []struct {
		name      string
		board     AViiON
		megabytes int
	}{
		{"av4300", AViiON{BootString: "-s", Drives: []Drive{{Path: disk}}}, 2},
		{"av4600", AViiON{Model: AViiON4600, BootString: "-s", Drives: []Drive{{Path: disk}}}, 32},
		{"av4600-2", multiprocessor(disk), 32},
	} {
		b.Run(c.name, func(b *testing.B) {
			c.board.Snapshot = true
			s := singleUser(newShell(b, c.board))
			s.do("dd </dev/null")
			started, before := cputime.Now(), s.Clock.Instructions()
			for b.Loop() {
				fmt.Fprintf(s.keys, "dd if=/dev/rsd0c of=/dev/null bs=64k count=%d\n", 16*c.megabytes)
				if output := s.await("# "); !strings.Contains(output, fmt.Sprint(c.megabytes<<20, " bytes")) {
					b.Fatal(output)
				}
			}
			bytes := float64(b.N * c.megabytes << 20)
			b.ReportMetric(float64(cputime.Now()-started)/bytes, "host-ns/byte")
			b.ReportMetric(float64(s.Clock.Instructions()-before)/bytes, "instructions/byte")
		})
	}
}

// BenchmarkOpenBSDIdleMultiprocessor gives the share of a core that a waiting shell
// takes, with the host sleeping through the idle time.
func BenchmarkOpenBSDIdleMultiprocessor(b *testing.B) {
	board := multiprocessor(openBSDFile(b, "AVIION_OPENBSD_DISK"))
	board.Snapshot = true
	config := snapshotOf(b, singleUser(newShell(b, board)).Machine).Config()
	config.Host.Line = &host.Line{Pace: host.PaceIdle}
	m, err := New(config)
	if err != nil {
		b.Fatal(err)
	}
	defer m.Close()
	started, used := time.Now(), cputime.Now()
	for b.Loop() {
		for end := m.Clock.Now().Duration() + 5*time.Second; m.Clock.Now().Duration() < end; {
			m.Run(10_000)
		}
	}
	b.ReportMetric(100*float64(cputime.Now()-used)/float64(time.Since(started)), "%-of-a-core")
}
