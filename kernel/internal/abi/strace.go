package abi

import (
	"fmt"
	"strconv"
	"strings"

	"aviion/addr"
	"aviion/event"
	"aviion/kernel/internal/unix"
)

// Leave tells of a call that will not return, while its arguments can still be read.
func (c *Call) Leave() { c.emit(event.NoReturn, 0, 0) }

func (c *Call) emit(outcome event.Outcome, result uint32, errno unix.Errno) {
	if c.dispatcher.events.Wants(event.KindSyscall) {
		c.dispatcher.events.Emit(c.event(outcome, result, errno))
	}
}

// event describes a call, with its arguments as --strace shows them.
func (c *Call) event(outcome event.Outcome, result uint32, errno unix.Errno) *event.Syscall {
	e := &event.Syscall{
		PID: c.PID, Trap: uint16(c.Syscall.Trap), Number: c.Syscall.Number, Name: c.dispatcher.CallName(c.Task),
		Outcome: outcome, Result: result, Second: c.second,
	}
	if outcome == event.Failed {
		e.Error = errno.Error()
	}
	if row := c.dispatcher.find(&c.Syscall); row != nil {
		for i, arg := range strings.Fields(row.Args) {
			_, format, _ := strings.Cut(arg, ":")
			e.Args, e.Shown = append(e.Args, c.Args[i]), append(e.Shown, c.show(i, format, e))
		}
	}
	return e
}

func (c *Call) show(arg int, format string, e *event.Syscall) string {
	switch value := c.Args[arg]; {
	case format == "":
		return strconv.Itoa(c.Int(arg))
	case format == "u" || value == 0:
		return strconv.FormatUint(uint64(value), 10)
	case format == "o":
		return fmt.Sprintf("%#o", value)
	case format == "s" && c.Syscall.Paths[arg] != "":
		return strconv.QuoteToASCII(c.Syscall.Paths[arg])
	case format == "b":
		return c.showBytes(c.Address(arg), c.Args[arg+1])
	case format == "r" && e.Outcome == event.Returned:
		return c.showBytes(c.Address(arg), e.Result)
	default:
		return fmt.Sprintf("%#x", value)
	}
}

func (c *Call) showBytes(at addr.Logical, count uint32) string {
	const maxShown = 32
	data := make([]byte, min(count, maxShown))
	switch {
	case !c.Space.Peek(at, data):
		return fmt.Sprintf("%#x", uint32(at))
	case count > maxShown:
		return strconv.QuoteToASCII(string(data)) + "..."
	default:
		return strconv.QuoteToASCII(string(data))
	}
}
