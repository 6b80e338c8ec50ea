package view

import (
	"bytes"
	"io"

	"aviion/debug/view/internal/vt"
	"aviion/host"
	"aviion/machine"
)

// typeAhead is how many keys may wait for the guest. More are lost, as on a terminal.
const typeAhead = 4096

// keyboard is the guest's standard input.
type keyboard chan byte

func (k keyboard) Read(p []byte) (n int, _ error) {
	for ; n < len(p) && (n == 0 || len(k) > 0); n++ {
		p[n] = <-k
	}
	return n, nil
}

// Write blocks while the type-ahead buffer is full.
func (k keyboard) Write(p []byte) (int, error) {
	for _, c := range p {
		k <- c
	}
	return len(p), nil
}

func (k keyboard) press(keys string) {
	for _, c := range []byte(keys) {
		select {
		case k <- c:
		default:
		}
	}
}

// Connect makes the window a machine's terminal. What the guest prints still goes to
// the configuration's streams too. If script is not nil, it is typed.
func (w *Window) Connect(config *machine.Config, script io.Reader) {
	config.Host.Stdin = w.keyboard
	if script != nil {
		go func() { _, _ = io.Copy(w.keyboard, script) }() // it ends with the script, or the process
	}
	if config.Host.Line != nil {
		config.Host.Line.Remote = true
	}
	if _, hosted := config.System.(machine.Hosted); hosted {
		config.Host.Door = func(live host.Door) host.Door { return &terminalHost{live: live} }
	}
}

// terminalHost wraps the host interface and reports a terminal to the Go
// kernel, so that the kernel echoes and edits lines.
type terminalHost struct {
	live host.Door
	raw  bool
}

func (t *terminalHost) Call(r host.Request) host.Reply {
	switch {
	case r.Op == host.OpTerminal:
		return host.Reply{Terminal: host.Terminal{Stdin: true, Stdout: true, Stderr: true, Rows: vt.Rows, Columns: vt.Columns}}
	case r.Op == host.OpMode:
		t.raw = true
	case r.Op == host.OpPrint && r.Stream == host.Screen: // an echo is for the window alone
		return host.Reply{}
	case r.Op == host.OpPrint && t.raw: // the real streams are not raw
		r.Data = bytes.ReplaceAll(r.Data, []byte("\r\n"), []byte("\n"))
	}
	return t.live.Call(r)
}
