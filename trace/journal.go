package trace

import (
	"cmp"
	"encoding/base64"
	"errors"
	"math"
	"strconv"
	"strings"

	"aviion/host"
	"aviion/machine"
	"aviion/object"
)

// defaults holds the replies that a recording and its replay both assume, and
// that a trace therefore omits: writes succeed, no input has arrived, and reads
// of the first program return its contents.
type defaults struct {
	ended         bool // the input has ended
	programTree   int  // or -1
	programInode  host.Inode
	programSize   int64       // when it was started
	programHandle host.Handle // that it was started through
	program       map[host.Handle]bool
}

func newDefaults(config machine.Config) defaults {
	d := defaults{programTree: -1, program: map[host.Handle]bool{}}
	if h, ok := config.System.(machine.Hosted); ok && config.Snapshot() == nil {
		d.programTree = len(h.Mounts)
	}
	return d
}

// reply returns the usual reply to a request, if there is one.
func (d *defaults) reply(r host.Request) (_ host.Reply, ok bool) {
	switch r.Op {
	case host.OpInput:
		return host.Reply{EOF: d.ended}, true
	case host.OpMode, host.OpIdle, host.OpPrint, host.OpClose, host.OpWrite, host.OpTruncate, host.OpSync, host.OpChmod,
		host.OpAccept, host.OpDial, host.OpReceive, host.OpSend, host.OpDisconnect, host.OpSendFrame, host.OpReceiveFrame:
		return host.Reply{}, true
	default:
		return host.Reply{}, false
	}
}

func (d *defaults) readsProgram(r host.Request) bool {
	return r.Op == host.OpRead && d.program[r.Handle]
}

func (d *defaults) learn(r host.Request, reply host.Reply) {
	switch {
	case r.Op == host.OpInput:
		d.ended = reply.EOF
	case r.Op == host.OpClose:
		delete(d.program, r.Handle)
	case r.Op != host.OpOpen || reply.Err != "":
	case r.Stream == 0 && r.Path.Tree == d.programTree:
		d.programInode, d.programSize, d.programHandle = reply.Info.Inode, reply.Info.Size, r.Handle
		d.program[r.Handle] = true
	case reply.Info.Inode != d.programInode:
	case r.Flags&host.Write == 0:
		d.program[r.Handle] = true
	default: // the file may change, so from now on it is like any other
		d.programInode = 0
		clear(d.program)
	}
}

// instructions is the count, which is 0 while the machine is assembled.
func (t *eventWriter) instructions() uint64 {
	if t.machine == nil {
		return 0
	}
	return t.machine.Clock.Instructions()
}

// emitFileEvent emits an event if a request would change the host's files, or send it data.
func (t *eventWriter) emitFileEvent(r host.Request) {
	switch r.Op {
	case host.OpOpen:
		if r.Flags&(host.Write|host.Create) == 0 {
			return
		}
	case host.OpWrite, host.OpTruncate, host.OpMkdir, host.OpRemove, host.OpRename, host.OpLink,
		host.OpSymlink, host.OpChmod, host.OpSetTimes, host.OpSend, host.OpDisconnect, host.OpSendFrame:
	default:
		return
	}
	if t.machine != nil {
		t.onEvent((*fileEvent)(&r))
	}
}

// requestKey is a request as a trace shows it.
func requestKey(r host.Request) string {
	t := text(nil).target(r)
	if r.Op == host.OpRead {
		t = t.number("length=", r.Length)
	}
	return string(t[1:])
}

// parseRequest is the reverse of requestKey.
func parseRequest(key string) (host.Request, error) {
	f, _, err := splitFields(nil, key, "op")
	r := host.Request{
		Op: host.Op(f.Get("op")), Stream: host.Stream(f.Number("stream")), Handle: host.Handle(f.Number("handle")),
		Path: host.Path{Tree: int(f.Number("tree")), Name: f.Text("path")}, To: host.Path{Name: f.Text("to")},
		Offset: f.Number("offset"), Length: int(f.Number("length")),
	}
	if err == nil && r.Op == host.OpRead && (r.Handle == 0 || r.Offset < 0 || r.Offset > math.MaxInt64/2) {
		err = errors.New("the request of the host is impossible")
	}
	return r, err
}

const (
	replyArrow = " -> "
	// shortData is the most that is quoted on a reply's own line.
	shortData = 128
)

// reply adds the lines of a reply: any names or data, and then the reply itself.
func (t text) reply(count uint64, skipped int, request host.Request, r host.Reply) text {
	for _, e := range r.Entries {
		t = t.add(directive+"entry").large("", int64(e.Inode)).quoted("", e.Name).add("\n")
	}
	if len(r.Data) > shortData {
		t = t.data("bytes", r.Data)
	}
	t = text(strconv.AppendUint(t.add(directive+"host "), count, 10)).add(" ").add(requestKey(request)).add(replyArrow + "ok")
	if r.Err != "" {
		t = t[:len(t)-len(" ok")].quoted("", string(r.Err))
	}
	if 0 < len(r.Data) && len(r.Data) <= shortData {
		t = t.quoted("data=", string(r.Data))
	}
	for _, n := range replyNumbers(&r, &skipped) {
		if value := n.get(); value != 0 {
			t = t.large(n.name+"=", value)
		}
	}
	return t.add("\n")
}

// replyNumber is a part of a reply that is written as a number.
type replyNumber struct {
	name string
	get  func() int64
	set  func(int64)
}

func numberAt[T ~int | ~int64 | ~uint8 | ~uint16 | ~uint32](name string, p *T) replyNumber {
	return replyNumber{name, func() int64 { return int64(*p) }, func(n int64) { *p = T(n) }}
}

func flagAt(name string, p *bool) replyNumber {
	get := func() int64 {
		if *p {
			return 1
		}
		return 0
	}
	return replyNumber{name, get, func(n int64) { *p = n != 0 }}
}

func replyNumbers(r *host.Reply, skip *int) []replyNumber {
	t, i := &r.Terminal, &r.Info
	return []replyNumber{
		numberAt("skip", skip), flagAt("eof", &r.EOF), flagAt("ready", &r.Ready), flagAt("created", &r.Created),
		flagAt("resized", &r.Resized), flagAt("edited", &r.Edited),
		numberAt("waited", &r.Waited), numberAt("date", &r.Date), numberAt("offset", &r.Offset), numberAt("flags", &r.Flags),
		flagAt("stdin", &t.Stdin), flagAt("stdout", &t.Stdout), flagAt("stderr", &t.Stderr), flagAt("background", &t.Background),
		numberAt("rows", &t.Rows), numberAt("columns", &t.Columns),
		numberAt("inode", &i.Inode), numberAt("type", &i.Type), numberAt("perm", &i.Perm), numberAt("links", &i.Links),
		numberAt("size", &i.Size), numberAt("accessed", &i.Times.Accessed), numberAt("modified", &i.Times.Modified),
		numberAt("changed", &i.Times.Changed),
	}
}

// recorded is a reply from a trace.
type recorded struct {
	host.Request // only the fields that a trace holds
	count        uint64
	skip         int
	reply        host.Reply
	file         *modelFile // what it is about, if that is known
}

// The limits of one reply.
const (
	maxReplyData    = object.MaxFileSize
	maxReplyEntries = 1 << 20
)

// read parses one directive, and reports whether the reply is now complete.
func (e *recorded) read(name, value string) (whole bool, err error) {
	var fields Fields
	switch r := &e.reply; {
	case len(r.Data) > maxReplyData || len(r.Entries) > maxReplyEntries:
		err = errors.New("the host's reply is larger than the limit")
	case name == "bytes":
		r.Data, err = base64.StdEncoding.AppendDecode(r.Data, []byte(value))
	case name == "entry":
		fields, _, err = splitFields(nil, value, "inode name")
		r.Entries = append(r.Entries, host.Entry{Name: fields.Text("name"), Inode: host.Inode(fields.Number("inode"))})
	default:
		return true, e.readReply(value)
	}
	return false, err
}

func (e *recorded) readReply(value string) (err error) {
	count, rest := cutWord(value)
	arrow := arrowIn(rest)
	if e.count, err = strconv.ParseUint(count, 10, 64); err != nil || arrow < 0 {
		return errors.New("the host's reply is malformed")
	}
	if e.Request, err = parseRequest(rest[:arrow]); err != nil {
		return err
	}
	fields, _, err := splitFields(nil, rest[arrow+len(replyArrow):], "outcome")
	if fields.Get("outcome") != "ok" {
		e.reply.Err = host.Error(fields.Text("outcome"))
	}
	e.reply.Data = append(e.reply.Data, fields.Text("data")...)
	for _, n := range replyNumbers(&e.reply, &e.skip) {
		if value := fields.Get(n.name); value != "" {
			number, wrong := strconv.ParseInt(value, 10, 64)
			n.set(number)
			err = cmp.Or(err, wrong)
		}
	}
	if r := e.reply; r.Info.Size < 0 || r.Info.Type > host.Special || r.Waited < 0 {
		return errors.New("the host's reply is impossible")
	}
	return err
}

// arrowIn finds the arrow that is outside any quotes, or returns -1.
func arrowIn(text string) int {
	for i := 0; i < len(text); i++ {
		if strings.HasPrefix(text[i:], replyArrow) {
			return i
		} else if text[i] == '"' {
			quoted, err := strconv.QuotedPrefix(text[i:])
			if err != nil {
				break
			}
			i += len(quoted) - 1
		}
	}
	return -1
}
