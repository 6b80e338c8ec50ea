// Package pty is pseudo-terminals, as in BSD: a fixed number of pairs, each a master
// that one program opens and a slave that is a terminal to others.
package pty

import (
	"fmt"

	"aviion/kernel/internal/devfs"
	"aviion/kernel/internal/tty"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
	"aviion/kernel/internal/wait"
)

const (
	// Count is the number of pairs.
	Count = 16
	// queueSize is how much may wait in each direction before a writer does.
	queueSize = 4096
)

// Table is all the pairs.
type Table struct {
	jobs           tty.Jobs    `state:"-"`
	consoleSession int         `state:"-"`
	pairs          [Count]pair `state:"pairs"`
}

type pair struct {
	terminal    tty.Terminal `state:"terminal"`
	output      []byte       `state:"output"` // for the master to read
	hasMaster   bool         `state:"hasMaster"`
	slaves      int          `state:"slaves"`
	hadSlave    bool         `state:"hadSlave"`
	endsWithEOF bool         `state:"endsWithEOF"`
	revoked     bool         `state:"revoked"` // BSD takes the slave from everyone when its session ends
	owner       vfs.Owner    `state:"owner"`   // the slave's, if OpenPair has given it one
}

// NewTable returns pairs that are all free. One session has the console, and so cannot take any.
func NewTable(jobs tty.Jobs, consoleSession int) *Table {
	t := &Table{jobs: jobs, consoleSession: consoleSession}
	for i := range t.pairs {
		t.pairs[i].terminal = tty.NewPseudo(jobs)
	}
	return t
}

// MasterName returns the name in /dev of a pair's master.
func MasterName(number int) string { return fmt.Sprintf("ptyp%x", number) }

// SlaveName returns that of its slave.
func SlaveName(number int) string { return fmt.Sprintf("ttyp%x", number) }

// OpenPair opens both ends of the first free pair, as BSD's openpty does.
func (t *Table) OpenPair(slave vfs.Owner) (number int, _ error) {
	for number := range t.pairs {
		if _, err := t.Master(number).Open(nil, 0); err == nil {
			p := &t.pairs[number]
			p.slaves, p.hadSlave, p.endsWithEOF, p.owner = 1, true, true, slave
			return number, nil
		}
	}
	return 0, unix.ENXIO
}

// Multiplexer is OpenBSD's /dev/ptm, which serves only to ask for a pair.
type Multiplexer struct {
	devfs.Null `state:"-"`
}

// Open returns the device itself.
func (d Multiplexer) Open(*vfs.Caller, unix.OpenFlags) (vfs.FileOps, error) { return d, nil }

// controlling returns the number of a session's controlling terminal, if that is one of the pairs.
func (t *Table) controlling(session int) (number int, ok bool) {
	for i := range t.pairs {
		if t.pairs[i].terminal.Session() == session {
			return i, true
		}
	}
	return 0, false
}

// EndSession is for a session whose leader has ended.
func (t *Table) EndSession(session int) {
	if number, ok := t.controlling(session); ok {
		p := &t.pairs[number]
		p.revoked = p.endsWithEOF
		p.terminal.HangUp()
		p.terminal.SetSession(0)
	}
}

// End is what a master and a slave share. Both are devices, and their own open files.
type End struct {
	vfs.DefaultOps `state:"-"`

	table  *Table `state:"table"`
	number int    `state:"number"`
}

func (e End) pair() *pair { return &e.table.pairs[e.number] }
func (e End) wake()       { e.table.jobs.Wake(wait.Pseudo) }

// Terminal returns the line discipline.
func (e End) Terminal() (*tty.Terminal, error) { return &e.pair().terminal, nil }

// Activate has nothing to do, as the line discipline is always at work.
func (End) Activate() {}

// WindowSize returns what a program has set.
func (e End) WindowSize() tty.Size { return e.pair().terminal.Size() }

// Master is /dev/ptypN.
type Master struct {
	End `state:"End"`
}

// Master returns that of a pair.
func (t *Table) Master(number int) Master { return Master{End{table: t, number: number}} }

// Open fails with EIO while either side is in use.
func (m Master) Open(*vfs.Caller, unix.OpenFlags) (vfs.FileOps, error) {
	if p := m.pair(); p.hasMaster || p.slaves > 0 {
		return nil, unix.EIO
	}
	*m.pair() = pair{terminal: tty.NewPseudo(m.table.jobs), hasMaster: true}
	return m, nil
}

// EndWithEOF has a read give 0 in place of EIO once the slave is closed, as in BSD.
func (m Master) EndWithEOF() { m.pair().endsWithEOF = true }

func (p *pair) slaveClosed() bool { return p.hadSlave && p.slaves == 0 || p.revoked }

func (m Master) Read(io *vfs.IO, f *vfs.File) error {
	p := m.pair()
	switch {
	case len(p.output) > 0:
		n, err := io.Deliver(p.output[:min(len(p.output), int(io.Remaining()))])
		p.output = p.output[n:]
		m.wake()
		return err
	case p.slaveClosed() && p.endsWithEOF:
		return nil
	case p.slaveClosed():
		return unix.EIO
	}
	return f.WouldBlock(wait.Pseudo)
}

// Write types keys.
func (m Master) Write(io *vfs.IO, f *vfs.File) error {
	p := m.pair()
	for io.Remaining() > 0 {
		room := queueSize - p.terminal.Buffered()
		if room <= 0 {
			return f.WouldBlock(wait.Pseudo)
		}
		keys := make([]byte, min(int(io.Remaining()), room))
		if _, err := io.CopyIn(keys); err != nil {
			return err
		}
		for _, key := range keys {
			// Echo cannot wait for room, so it is lost if the master does not read.
			if echo := p.terminal.Receive(key); len(echo) > 0 && len(p.output) < 2*queueSize {
				p.output = append(p.output, p.terminal.Modes().ConvertOutput(echo)...)
			}
		}
		io.Advance(len(keys))
		m.wake()
	}
	return nil
}

// Poll returns what the master is ready for.
func (m Master) Poll(unix.PollEvents) (ready unix.PollEvents, _ wait.Channel) {
	p := m.pair()
	if len(p.output) > 0 {
		ready |= unix.PollIn
	}
	if p.terminal.Buffered() < queueSize {
		ready |= unix.PollOut
	}
	if p.slaveClosed() {
		ready |= unix.PollHangUp
	}
	return ready, wait.Pseudo
}

// Buffered returns how much output waits.
func (m Master) Buffered() int { return len(m.pair().output) }

// Close hangs up the terminal.
func (m Master) Close() {
	p := m.pair()
	p.hasMaster, p.output, p.owner = false, nil, vfs.Owner{}
	p.terminal.Disconnect()
}

// Slave is /dev/ttypN.
type Slave struct {
	End `state:"End"`
}

// Slave returns that of a pair.
func (t *Table) Slave(number int) Slave { return Slave{End{table: t, number: number}} }

// Open fails with EIO unless the master is open. As in System V, it gives a session's
// leader a controlling terminal if it can.
func (s Slave) Open(c *vfs.Caller, flags unix.OpenFlags) (vfs.FileOps, error) {
	p := s.pair()
	if !p.hasMaster {
		return nil, unix.EIO
	}
	p.slaves, p.hadSlave, p.revoked = p.slaves+1, true, false
	if flags&unix.NoControllingTerminal == 0 {
		_ = s.MakeControlling(c.PID) // any other process just opens it
	}
	return s, nil
}

// Owner implements devfs.Owned.
func (s Slave) Owner() vfs.Owner { return s.pair().owner }

// MakeControlling is TIOCSCTTY.
func (s Slave) MakeControlling(pid int) error {
	terminal := &s.pair().terminal
	if terminal.Session() == pid {
		return nil
	}
	_, hasOne := s.table.controlling(pid)
	if hasOne || pid == s.table.consoleSession || s.table.jobs.SessionOf(pid) != pid || terminal.Session() != 0 || !s.pair().hasMaster {
		return unix.EPERM
	}
	terminal.SetSession(pid)
	return nil
}

func (s Slave) Read(io *vfs.IO, f *vfs.File) error {
	p := s.pair()
	if err := p.terminal.MayRead(io.PID); err != nil {
		return err
	}
	err := p.terminal.Read(io, f, !p.hasMaster)
	if io.Call.Moved > 0 {
		s.wake()
	}
	return err
}

func (p *pair) takesOutput() bool { return len(p.output) < queueSize && !p.terminal.Stopped() }

func (s Slave) Write(io *vfs.IO, f *vfs.File) error {
	p := s.pair()
	if !p.hasMaster {
		return unix.EIO
	}
	if err := p.terminal.MayWrite(io.PID); err != nil {
		return err
	}
	if p.takesOutput() {
		text := make([]byte, min(int(io.Remaining()), queueSize-len(p.output)))
		if _, err := io.CopyIn(text); err != nil {
			return err
		}
		p.output = append(p.output, p.terminal.Modes().ConvertOutput(text)...)
		io.Advance(len(text))
		s.wake()
	}
	if io.Remaining() == 0 {
		return nil
	}
	return f.WouldBlock(wait.Pseudo)
}

// Poll returns what the slave is ready for.
func (s Slave) Poll(unix.PollEvents) (ready unix.PollEvents, _ wait.Channel) {
	p := s.pair()
	if p.terminal.Readable() {
		ready |= unix.PollIn
	}
	if p.takesOutput() {
		ready |= unix.PollOut
	}
	if !p.hasMaster {
		ready |= unix.PollIn | unix.PollHangUp
	}
	return ready, wait.Pseudo
}

// Buffered returns how much input could be read.
func (s Slave) Buffered() int { return s.pair().terminal.Buffered() }

// Close lets the master know when the last slave has gone.
func (s Slave) Close() {
	s.pair().slaves--
	s.wake()
}

// Controlling is /dev/tty, on a machine with pseudo-terminals.
type Controlling struct {
	Table   *Table       `state:"Table"`
	Console devfs.Device `state:"Console"`
}

// Open opens the caller's controlling terminal.
func (d Controlling) Open(c *vfs.Caller, flags unix.OpenFlags) (vfs.FileOps, error) {
	if number, ok := d.Table.controlling(d.Table.jobs.SessionOf(c.PID)); ok {
		return d.Table.Slave(number).Open(c, flags)
	}
	return d.Console.Open(c, flags)
}
