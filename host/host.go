// Package host is a machine's only interface to the world outside it: the
// console, the date, files, forwarded ports and a network cable.
//
// Each method of Host makes a Request and reads a Reply, both plain data, so a
// run can be recorded and then replayed with no side effect. Host itself is
// saved state, and is kept up to date from the replies alone.
package host

import (
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"aviion/clock"
	"aviion/internal/builtin"
)

// Config says what a machine may reach. The zero Config has empty input,
// discards output and has no files.
type Config struct {
	Stdin          io.Reader
	Stdout, Stderr io.Writer
	// Date is the date at power-on; zero means now. With a fixed date, no host
	// file appears to be newer than it, until it changes during the run.
	Date time.Time
	// Trees are what a Path's Tree indexes. None is opened until it is used.
	Trees []Tree
	// MakeCDROM writes the image of a directory, for a Tree that asks for one. If it is
	// nil, such a tree stays a directory.
	MakeCDROM func(image *os.File, dir string) error
	// ListenPorts and DialPorts are the TCP ports of 127.0.0.1 that Accept and Dial may use.
	ListenPorts, DialPorts []uint16
	// Ethernet, if not nil, takes and gives a board's frames.
	Ethernet Ethernet
	// Capture, if not nil, is given a pcap record of each frame, with the guest's time.
	// See CaptureHeader.
	Capture io.Writer
	// Offline blocks all access to the network and the Trees. It is for a replay, which
	// takes its replies from a trace and must not trust that trace's paths.
	Offline bool
	// Line, if not nil, connects a board's serial console to the standard streams.
	Line *Line
	// Door, if not nil, wraps the host interface: it is given the real one, and returns
	// the one to use.
	Door func(live Door) Door
}

// Tree is a mount's source: a host directory that the guest cannot leave, or a single host file.
type Tree struct {
	Path     string
	ReadOnly bool
	// CDROM turns a directory into a single file: a temporary image of it, made when
	// it is first used.
	CDROM bool
	// Contents, if not nil, is served to reads of a single file that is already
	// open, so the file itself need not exist.
	Contents []byte
}

// Check reports a tree that cannot be used.
func (t Tree) Check() error {
	if _, err := os.Stat(t.Path); err != nil {
		return fmt.Errorf("%s: %w", t.Path, portable(err))
	}
	return nil
}

// Host is one machine's view of the host, and a root of its saved state.
type Host struct {
	clock   *clock.Clock `state:"-"`
	backend Door         `state:"-"`
	live    *live        `state:"-"`
	line    *line        `state:"-"`

	date    int64 `state:"date"` // Unix microseconds at tick 0, once dated is set
	dated   bool  `state:"dated"`
	raw     bool  `state:"raw"`
	resized bool  `state:"resized"`

	handles    map[Handle]opened   `state:"handles"`
	lastHandle Handle              `state:"lastHandle"`
	inodes     map[Path]Inode      `state:"inodes"` // the number last seen under each name
	lastInode  Inode               `state:"lastInode"`
	times      map[Inode]Times     `state:"times"` // of files that the guest changed
	unlinked   map[Inode]*unlinked `state:"unlinked"`
}

// New returns a Host whose time is that of the given clock.
func New(config Config, c *clock.Clock) *Host {
	h := &Host{
		clock: c, handles: map[Handle]opened{}, inodes: map[Path]Inode{},
		times: map[Inode]Times{}, unlinked: map[Inode]*unlinked{},
	}
	h.live = newLive(h, config)
	h.backend = h.live
	c.PauseWhile(&h.live.console.interrupted)
	if config.Line != nil {
		h.line = newLine(h, *config.Line)
		h.backend = h.line
	}
	if config.Door != nil {
		h.Interpose(config.Door)
	}
	return h
}

// Interpose wraps the current host interface in another, such as a recorder.
func (h *Host) Interpose(wrap func(Door) Door) { h.backend = wrap(h.backend) }

// Now returns the guest's time: the date at power-on plus the clock's.
func (h *Host) Now() time.Time {
	if !h.dated {
		h.date, h.dated = h.backend.Call(Request{Op: OpDate}).Date, true
	}
	return h.guestTime()
}

func (h *Host) guestTime() time.Time {
	return time.UnixMicro(h.date).Add(h.clock.Now().Duration()).UTC()
}

// Close restores the terminal and closes every host file.
func (h *Host) Close() error {
	h.live.console.close()
	h.live.network.close()
	return errors.Join(h.live.files.close(), h.live.cable.err)
}

// live is the backend that makes real calls on the host. It reads the Host's state
// but never writes it, because a replay runs without it and must reach the same state.
type live struct {
	console *console
	files   *files
	network *network
	cable   *cable
	date    time.Time
}

func newLive(h *Host, config Config) *live {
	l := &live{console: newConsole(h, config), files: newFiles(h, config), date: config.Date}
	l.network = newNetwork(config, l.console.endWait)
	l.cable = newCable(config, h.guestTime, l.console.endWait)
	if l.date.IsZero() {
		l.date = time.Now()
	}
	return l
}

func (l *live) Call(r Request) Reply {
	switch r.Op {
	case OpBuiltin:
		return Reply{Data: builtin.File(r.Path.Name)}
	case OpDate:
		return Reply{Date: l.date.UnixMicro()}
	case OpTerminal, OpMode, OpInput, OpWait, OpSleep, OpIdle, OpPrint:
		return l.console.call(r)
	case OpAccept, OpDial, OpReceive, OpSend, OpDisconnect:
		return l.network.call(r)
	case OpSendFrame, OpReceiveFrame:
		return l.cable.call(r)
	}
	call := l.files.call
	if r.Stream != 0 {
		call = l.onStream
	}
	reply, err := call(r)
	if err != nil {
		return Reply{Err: portable(err)}
	}
	return reply
}
