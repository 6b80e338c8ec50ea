package bcs

import (
	"encoding/binary"

	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/pty"
	"aviion/kernel/internal/socket"
	"aviion/kernel/internal/tty"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
)

// The commands of ioctl.
const (
	tcGetAttr          = 0x402474c0
	tcSetAttrNow       = 0x802474c1
	tcSetAttrDrain     = 0x802474c2
	tcSetAttrFlush     = 0x802474c3
	tcDrain            = 0x200074c4
	tcFlush            = 0x200074c5
	tcSendBreak        = 0x200074c6
	tcGetPgrp          = 0x200074c7
	tcSetPgrp          = 0x200074c8
	tcFlow             = 0x200074c9
	tiocGetWinsize     = 0x40087468
	tiocSetWinsize     = 0x80087467
	fionread           = 0x4004667f
	fionbio            = 0x8004667e
	tiocSetControlling = 0x20007461
)

const termiosSize = 36

func ioctl(c *abi.Call, f *vfs.File) (uint32, error) {
	command := c.Args[1]
	if result, isDriver, err := c.DriverIoctl(f, command, c.Args[2]); isDriver {
		return result, err
	}
	if command == fionread {
		count, err := f.Available()
		if err != nil {
			return 0, err
		}
		return 0, c.Store(2, uint32(count))
	}
	if _, ok := f.Ops.(*socket.Socket); ok && command == fionbio {
		return 0, setNonBlocking(c, f)
	}
	if slave, ok := f.Ops.(pty.Slave); ok && command == tiocSetControlling {
		return 0, slave.MakeControlling(c.PID)
	}
	stream, ok := f.Ops.(tty.File)
	if !ok {
		return 0, unix.ENOTTY
	}
	t, err := stream.Terminal()
	if err != nil {
		return 0, err
	}
	switch command {
	case tcGetAttr:
		m := t.Modes()
		data := append(abi.AppendWords(nil, m.Input, m.Output, m.Control, m.Local), m.Discipline)
		return 0, c.CopyOut(2, append(data, m.Chars[:]...))
	case tcGetPgrp:
		return abi.Result(t.Foreground(c.PID))
	case tiocGetWinsize:
		size := stream.WindowSize()
		return 0, c.Store(2, uint32(size.Rows)<<16|uint32(size.Columns), 0)
	}
	if err := t.MayChange(c.PID); err != nil {
		return 0, err
	}
	return 0, changeTerminal(c, stream, t)
}

func setNonBlocking(c *abi.Call, f *vfs.File) error {
	on, err := c.Load(2, 1)
	if err != nil {
		return err
	}
	f.Flags &^= unix.NonBlock | unix.NoDelay
	if on[0] != 0 {
		f.Flags |= unix.NonBlock
	}
	return nil
}

func changeTerminal(c *abi.Call, stream tty.File, t *tty.Terminal) error {
	const flushOutput, flushBoth, suspendOutput, resumeOutput, lastFlowAction = 1, 2, 0, 1, 3
	switch command, argument := c.Args[1], c.Args[2]; {
	case command == tcSetAttrNow, command == tcSetAttrDrain, command == tcSetAttrFlush:
		data, err := c.CopyIn(2, termiosSize)
		if err != nil {
			return err
		}
		word := func(n int) uint32 { return binary.BigEndian.Uint32(data[4*n:]) }
		stream.Activate()
		t.SetModes(tty.Termios{
			Input: word(0), Output: word(1), Control: word(2), Local: word(3), Discipline: data[16], Chars: [19]byte(data[17:]),
		}, command == tcSetAttrFlush)
	case command == tcDrain, command == tcSendBreak: // no output is ever queued
	case command == tcFlush && argument <= flushBoth:
		t.Flush(argument != flushOutput)
	case command == tcFlow && argument <= lastFlowAction:
		t.SetStopped(argument == suspendOutput || argument != resumeOutput && t.Stopped())
	case command == tcSetPgrp:
		return t.SetForeground(c.PID, c.Int(2))
	case command == tiocSetWinsize:
		words, err := c.Load(2, 2)
		if err != nil {
			return err
		}
		t.SetSize(tty.Size{Rows: uint16(words[0] >> 16), Columns: uint16(words[0])})
	default:
		return unix.EINVAL
	}
	return nil
}
