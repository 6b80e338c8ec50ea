package bsd

import (
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/pty"
	"aviion/kernel/internal/tty"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
)

// The commands of ioctl that the systems share.
const (
	fioclex     = 0x20006601
	fionclex    = 0x20006602
	fionread    = 0x4004667f
	fionbio     = 0x8004667e
	tiocflush   = 0x80047410
	tiocdrain   = 0x2000745e
	tiocsctty   = 0x20007461
	tiocgsid    = 0x40047463
	tiocswinsz  = 0x80087467
	tiocgwinsz  = 0x40087468
	tiocstart   = 0x2000746e
	tiocstop    = 0x2000746f
	tiocoutq    = 0x40047473
	tiocspgrp   = 0x80047476
	tiocgpgrp   = 0x40047477
	copiesOut   = 0x40000000 // the bit of a command that only reports
	flushOutput = 2
)

// Ioctl makes ioctl(2) for a system, given its commands for a terminal's modes.
func Ioctl(modes func(*abi.Call, *tty.Terminal) error) abi.Row {
	return abi.NewRow("ioctl", "fd command:x argument:x", "Speed, parity and delays have no effect.", abi.OnFile(func(c *abi.Call, f *vfs.File) (uint32, error) {
		command := c.Args[1]
		if result, isDriver, err := c.DriverIoctl(f, command, c.Args[2]); isDriver {
			return result, err
		}
		switch command {
		case fioclex, fionclex:
			c.SetCloseOnExec(c.Int(0), command == fioclex)
			return 0, nil
		case fionread:
			count, err := f.Available()
			if err != nil {
				return 0, err
			}
			return 0, c.Store(2, uint32(count))
		case fionbio:
			on, err := c.Space.LoadWord(c.Address(2))
			if err == nil {
				f.SetFlags(f.GetFlags()&^unix.NonBlock | unix.OpenFlags(min(on, 1))*unix.NonBlock)
			}
			return 0, err
		}
		stream, ok := f.Ops.(tty.File)
		if !ok {
			return 0, unix.ENOTTY
		}
		return 0, controlTerminal(c, stream, modes)
	}))
}

func controlTerminal(c *abi.Call, stream tty.File, modes func(*abi.Call, *tty.Terminal) error) error {
	command := c.Args[1]
	t, err := stream.Terminal()
	if err == nil && command&copiesOut == 0 {
		err = t.MayChange(c.PID)
	}
	if err != nil {
		return err
	}
	switch command {
	case tiocgpgrp, tiocgsid:
		group, err := t.Foreground(c.PID)
		if _, isMaster := stream.(pty.Master); isMaster {
			group, err = t.ForegroundGroup(), nil
		}
		if command == tiocgsid {
			group = t.Session()
		}
		if err != nil {
			return err
		}
		return c.Store(2, uint32(group))
	case tiocsctty:
		if slave, ok := stream.(pty.Slave); ok {
			return slave.MakeControlling(c.PID)
		} else if t.Session() != c.PID {
			return unix.EPERM
		}
	case tiocgwinsz:
		size := stream.WindowSize()
		return c.Store(2, uint32(size.Rows)<<16|uint32(size.Columns), 0)
	case tiocoutq:
		return c.Store(2, 0)
	case tiocdrain: // no output is ever queued
	case tiocstart, tiocstop:
		t.SetStopped(command == tiocstop)
	case tiocflush, tiocspgrp, tiocswinsz:
		switch word, err := c.Space.LoadWord(c.Address(2)); {
		case err != nil:
			return err
		case command == tiocspgrp:
			return t.SetForeground(c.PID, int(int32(word)))
		case command == tiocflush:
			t.Flush(word != flushOutput)
		default:
			t.SetSize(tty.Size{Rows: uint16(word >> 16), Columns: uint16(word)})
		}
	default:
		if command&copiesOut == 0 {
			stream.Activate()
		}
		return modes(c, t)
	}
	return nil
}
