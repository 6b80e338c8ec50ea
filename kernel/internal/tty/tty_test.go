package tty

import (
	"slices"
	"testing"

	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs/vfstest"
	"aviion/kernel/internal/wait"
)

type signalled struct {
	Jobs
	signals []unix.Signal
}

func (s *signalled) SignalGroup(_ int, signal unix.Signal) { s.signals = append(s.signals, signal) }

func TestCanonicalInput(t *testing.T) {
	for _, c := range []struct {
		keys, echo string
		reads      []string
		signals    []unix.Signal
	}{
		{keys: "ab\r", echo: "ab\n", reads: []string{"ab\n"}},
		{keys: "ax\x7fb\rc", echo: "ax\b \bb\nc", reads: []string{"ab\n"}},
		{keys: "no\x15a\x04\x04", echo: "no\b \b\b \ba", reads: []string{"a", ""}},
		{keys: "lost\r\x03b\r", echo: "lost\n^Cb\n", reads: []string{"b\n"}, signals: []unix.Signal{unix.SIGINT}},
	} {
		r, jobs := vfstest.New(t), new(signalled)
		terminal := New(jobs, 2)
		var echo []byte
		for _, key := range []byte(c.keys) {
			echo = append(echo, terminal.Receive(key)...)
		}
		var reads []string
		for wait.Blocked(terminal.Read(r.IO("........"), r.Open(nil, 0), false)) == 0 {
			reads = append(reads, r.Moved())
		}
		if string(echo) != c.echo || !slices.Equal(reads, c.reads) || !slices.Equal(jobs.signals, c.signals) {
			t.Errorf("%q: echoed %q, read %q, signalled %v", c.keys, echo, reads, jobs.signals)
		}
	}
}
