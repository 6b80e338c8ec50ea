package report

import (
	"slices"
	"strings"

	"aviion/addr"
	"aviion/cpu/m88k/isa"
	"aviion/event"
	"aviion/internal/input"
	"aviion/trace"
)

// maxDepth bounds a call stack. Deeper calls count as part of the deepest.
const maxDepth = 256

// thread is a flow of control: a process in one mode.
type thread struct {
	pid        int
	supervisor bool
}

// frame is a call in progress.
type frame struct {
	function string
	// site is the call instruction, and returnPC is its return address.
	site, returnPC addr.Logical
	node           int // for the owner's use
}

// stack reconstructs a thread's call stack from its instructions. A bsr or jsr
// pushes a frame. A jump to a frame's return address pops that frame and all
// deeper ones.
type stack struct {
	frames []frame
	// call is the frame of a call in progress, and wait is how many instructions
	// remain before the callee's first.
	call    *frame
	wait    int
	jumping int // instructions until a jmp reaches its target
}

// calls tracks the stack of every thread, and reports each change.
type calls struct {
	stacks map[thread]*stack
	// enter is called after a frame is pushed, and leave before one is popped.
	enter, leave func(thread, *stack)
}

func function(symbol string) string {
	if i := strings.LastIndex(symbol, "+0x"); i > 0 {
		symbol = symbol[:i]
	}
	return symbol
}

// follow processes a record. For an instruction it returns the stack of the
// instruction's thread.
func (c *calls) follow(r *trace.Record, place trace.Place) *stack {
	if r.Kind == event.KindProcess && slices.Contains([]string{"exec", "exit", "killed"}, r.Fields.Get("action")) {
		c.unwind(thread{pid: int(r.Fields.Number("id"))}, 0)
	}
	if r.Kind != event.KindInstruction {
		return nil
	}
	t := thread{r.PID, r.Fields.Get("space") == addr.Supervisor.String()}
	s := c.stacks[t]
	if s == nil {
		s = &stack{}
		c.stacks[t] = s
	}
	c.arrive(t, s, place)
	in, delay := isa.Decode(uint32(r.Fields.Number("word"))), 1
	if in.Is(isa.Delayed) {
		delay++
	}
	switch in.Op {
	case isa.Bsr, isa.Jsr:
		s.call, s.wait = &frame{site: place.PC, returnPC: place.PC + 4*addr.Logical(delay)}, delay
	case isa.Jmp:
		s.jumping = delay
	}
	return s
}

// arrive brings a stack up to date for the instruction at a place.
func (c *calls) arrive(t thread, s *stack, place trace.Place) {
	s.jumping--
	if s.jumping == 0 {
		for depth := len(s.frames) - 1; depth >= 0; depth-- {
			if s.frames[depth].returnPC == place.PC {
				c.unwind(t, depth)
				break
			}
		}
	}
	name, n := function(place.Symbol), len(s.frames)
	var f frame
	s.wait--
	switch {
	case s.wait == 0 && n < maxDepth && s.call.returnPC != place.PC:
		f = *s.call
	case n == 0:
	case name != "" && name != s.frames[n-1].function: // a jump to another function
		f = s.frames[n-1]
		c.unwind(t, n-1)
	default:
		return
	}
	f.function = name
	if name == "" {
		f.function = place.PC.String()
	}
	s.frames = append(s.frames, f)
	c.enter(t, s)
}

func (c *calls) unwind(t thread, depth int) {
	for s := c.stacks[t]; s != nil && len(s.frames) > depth; s.frames = s.frames[:len(s.frames)-1] {
		c.leave(t, s)
	}
}

// programName returns the name of the first program or image, safe to print.
func programName(h *trace.Header) string {
	for _, in := range h.Inputs {
		if in.Role == trace.Program || in.Role == trace.Image {
			return input.Printable(in.Name)
		}
	}
	return "guest"
}
