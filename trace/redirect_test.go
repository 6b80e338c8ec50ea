//go:build unix

package trace

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"

	"aviion/cpu/m88k/asm"
	"aviion/host"
	"aviion/machine"
)

func TestAReplayHasRedirectedStreamsAppendsAndTheHostsEdits(t *testing.T) {
	session := func(m *machine.Machine, edit func()) (seen []string) {
		h := m.Host
		note := func(values ...any) {
			seen = append(seen, fmt.Sprint(values...))
			m.Clock.Advance(1)
		}
		note(h.Redirection(host.Stdout))
		note(h.Print(host.Stdout, []byte("one two")))
		stream, info, err := h.OpenStream(host.Stdout, host.Read|host.Write)
		note(info, err)
		note(h.Truncate(stream, 3))
		data := make([]byte, 8)
		n, err := h.ReadAt(stream, data, 0)
		note(data[:n], err)
		note(h.CloseHandle(stream))
		note(h.Redirection(host.Stdout))

		log, info, err := h.Open(host.Path{Name: "log"}, host.Write|host.Create, 0o644)
		note(info, err)
		note(h.Append(log, []byte("line"), 0))
		note(h.StatHandle(log))
		edit()
		note(h.StatHandle(log))
		return seen
	}
	config, name := hosted(t, assemble(t, asm.Executable, "_start: br _start")), filepath.Join(t.TempDir(), "trace")
	out := must(os.OpenFile(temporary(t, "out", ""), os.O_RDWR|os.O_APPEND, 0))
	defer out.Close()
	config.Host.Stdout = out
	r := must(Create(name, config, Options{}))
	want := session(r.Machine, func() {
		writeFile(t, filepath.Join(config.System.(machine.Hosted).Mounts[0].Host, "log"), []byte("longer text"))
	})
	if err := errors.Join(r.Close(), r.Machine.Close()); err != nil {
		t.Fatal(err)
	}
	replay := must(OpenReplay(name))
	defer replay.Close()
	if diff := cmp.Diff(want, session(must(replay.Start()), func() {})); diff != "" {
		t.Error(diff)
	}
}
