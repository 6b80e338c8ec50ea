package trace

import (
	"hash/crc32"

	"aviion/event"
	"aviion/host"
)

// fileEvent is a request that would change the host's files.
type fileEvent host.Request

func (*fileEvent) Kind() event.Kind { return KindFile }

func (t text) file(e *fileEvent) text {
	t = t.add(" file").target(host.Request(*e))
	if len(e.Data) > 0 {
		t = t.number("length=", len(e.Data)).hex("crc=", crc32.ChecksumIEEE(e.Data))
	}
	return t
}

// target appends a request's operation, and the file and offset that it applies
// to.
func (t text) target(r host.Request) text {
	t = t.word("", string(r.Op))
	if r.Path.Name != "" {
		t = t.number("tree=", r.Path.Tree).quoted("path=", r.Path.Name)
	}
	if r.To.Name != "" {
		t = t.quoted("to=", r.To.Name)
	}
	if r.Handle != 0 {
		t = t.large("handle=", int64(r.Handle))
	}
	if r.Op == host.OpSeek || (r.Op == host.OpStat || r.Op == host.OpOpen) && r.Stream != 0 {
		t = t.number("stream=", int(r.Stream))
	}
	if r.Op == host.OpRead || r.Op == host.OpWrite || r.Op == host.OpTruncate || r.Op == host.OpSeek {
		t = t.large("offset=", r.Offset)
	}
	switch r.Op {
	case host.OpAccept, host.OpDial, host.OpReceive, host.OpSend, host.OpDisconnect:
		t = t.large("offset=", r.Offset) // the connection
	}
	return t
}
