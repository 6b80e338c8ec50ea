package kernel

import (
	"fmt"
	"strconv"
	"strings"

	"aviion/addr"
	"aviion/event"
	"aviion/kernel/internal/abi"
)

// report makes an event of a call, with its arguments as --strace shows them.
func (c *Call) report(outcome event.Outcome, result uint32) {
	if !c.k.events.Wants(event.KindSyscall) {
		return
	}
	row := c.k.syscalls.find(c.number)
	if row == nil {
		row = &Syscall{Name: fmt.Sprintf("unknown_%d_%d", c.number.trap, c.number.number)}
	}
	e := &event.Syscall{
		PID: c.p.pid, Trap: uint16(c.number.trap), Number: c.number.number, Name: row.Name,
		Outcome: outcome, Result: result, Second: c.second,
	}
	if outcome == event.Failed {
		e.Error = abi.Errno(result).Error()
	}
	for i, arg := range strings.Fields(row.Args) {
		_, format, _ := strings.Cut(arg, ":")
		e.Args, e.Shown = append(e.Args, c.Args[i]), append(e.Shown, c.show(i, format, e))
	}
	c.k.events.Emit(e)
}

func (c *Call) show(arg int, format string, e *event.Syscall) string {
	switch value := c.Args[arg]; {
	case format == "":
		return strconv.Itoa(c.signed(arg))
	case format == "u" || value == 0:
		return strconv.FormatUint(uint64(value), 10)
	case format == "o":
		return fmt.Sprintf("%#o", value)
	case format == "s" && c.paths[arg] != "":
		return strconv.QuoteToASCII(c.paths[arg])
	case format == "b":
		return c.showBytes(c.address(arg), c.Args[arg+1])
	case format == "r" && e.Outcome == event.Returned:
		return c.showBytes(c.address(arg), e.Result)
	default:
		return fmt.Sprintf("%#x", value)
	}
}

func (c *Call) showBytes(at addr.Logical, count uint32) string {
	const mostShown = 32
	data := make([]byte, min(count, mostShown))
	switch {
	case !c.p.space.Peek(at, data):
		return fmt.Sprintf("%#x", uint32(at))
	case count > mostShown:
		return strconv.QuoteToASCII(string(data)) + "..."
	default:
		return strconv.QuoteToASCII(string(data))
	}
}
