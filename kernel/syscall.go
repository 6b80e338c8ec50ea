package kernel

import (
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/abi/bcs"
)

// System is one operating system's own calls, which trap 128 reaches.
type System struct {
	Name  string // as --os spells it
	Title string
	Calls []Syscall
}

// Syscall is one row of a table. The tables drive dispatch, tracing and the
// reference page.
type Syscall struct {
	Number uint32 // small, as it indexes an array
	Name   string
	// Args names the arguments, with spaces between. A suffix says how to show
	// one: ":x" in hex, ":o" in octal, ":u" unsigned, ":s" as the path that the call
	// read, ":b" as bytes that the next argument counts, ":r" as bytes that the
	// result counts. With none it is a signed number.
	Args string
	// Gaps says where the call falls short of the real system's.
	Gaps string
	// Do returns the result, or an error that has an errno. It is nil for a call
	// that we lack.
	Do func(*Call) (uint32, error)
}

// Common returns a row, under a System's own number, for a call that many kinds of
// Unix have. If the kernel has none of that name, the row says so.
func Common(number uint32, name string) Syscall { return publicRow(bcs.Common(number, name)) }

func publicRow(row abi.Row) Syscall {
	s := Syscall{Number: row.Number, Name: row.Name, Args: row.Args, Gaps: row.Gaps}
	if row.Do != nil {
		s.Do = func(c *Call) (uint32, error) { return row.Do(c.inner()) }
	}
	return s
}

func (s System) rows() (rows []abi.Row) {
	call := new(Call) // reused
	for _, public := range s.Calls {
		row := abi.Row{Number: public.Number, Name: public.Name, Args: public.Args, Gaps: public.Gaps}
		if public.Do != nil {
			row.Do = func(c *abi.Call) (uint32, error) {
				*call = Call{c.Args, c}
				return public.Do(call)
			}
		}
		rows = append(rows, row)
	}
	return rows
}
