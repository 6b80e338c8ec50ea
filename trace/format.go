package trace

import (
	"fmt"
	"strconv"
	"strings"

	"aviion/addr"
	"aviion/event"
	"aviion/machine"
)

// printer writes the lines of one machine.
type printer struct {
	machine *machine.Machine
	symbols symbolCache
}

// pid returns the current process, or on a board the running processor.
func (p *printer) pid() int {
	if k := p.machine.Kernel(); k != nil {
		return k.CurrentPID()
	}
	return p.machine.Running()
}

// line appends an event's trace line, with no newline. It must be called from a
// listener, because it reads the current count, process and PC from the
// machine.
func (p *printer) line(t text, e event.Event) text {
	t = text(strconv.AppendUint(t, p.machine.Clock.Instructions(), 10)).number("", p.pid()).event(e)
	if in, ok := e.(*event.Instruction); ok {
		return p.describe(t.add(" ; "), in.Address, in.Space, in.Word, true)
	}
	return p.place(t, e)
}

// event adds the kind and the fields.
func (t text) event(e event.Event) text {
	switch e := e.(type) {
	case *event.Instruction:
		return t.instruction(e).registers(e.Writes)
	case *event.Access:
		return t.access(e)
	case *event.WatchedAccess:
		return t.access((*event.Access)(e))
	case *event.Walk:
		return t.walk(e)
	case *event.Exception:
		return t.add(" exception").number("vector=", int(e.Vector)).
			hex("sxip=", e.SXIP).hex("snip=", e.SNIP).hex("sfip=", e.SFIP).hex("epsr=", e.EPSR)
	case *event.Fault:
		return t.add(" fault").word("", e.Unit.String()).logical("address=", e.Address, e.Space).
			word("op=", operation(e.Write)).word("code=", e.Code.String()).hex("pfar=", uint32(e.PFAR))
	case *event.Fill:
		t = t.add(" fill").word("", e.Unit.String()).logical("page=", e.Page, e.Space).number("slot=", e.Slot).hex("entry=", e.Entry)
		if e.Evicted {
			t = t.hex("evicted=", uint32(e.EvictedPage)).word("evicted-space=", e.EvictedSpace.String())
		}
		return t
	case *event.Flush:
		t = t.add(" flush").word("", e.Unit.String()).word("scope=", e.Scope.String()).
			logical("address=", e.Address, e.Space).number("dropped=", e.Dropped)
		if e.Processor != 0 {
			t = t.number("cpu=", e.Processor)
		}
		return t
	case *event.Mark:
		return t.add(" mark").word("", e.Unit.String()).logical("page=", e.Page, e.Space).
			hex("descriptor=", uint32(e.Descriptor)).hex("old=", e.Old).hex("new=", e.New)
	case *event.Touch:
		return t.add(" touch").word("", e.By.String()).word("op=", operation(e.Write)).
			hex("physical=", uint32(e.Address)).large("length=", int64(e.Length))
	case *event.Transfer:
		return t.add(" transfer").dma((*event.DMA)(e))
	case *event.DMA:
		return t.add(" dma").dma(e)
	case *event.Console:
		return t.add(" console").quoted("", string(e.Text))
	case *fileEvent:
		return t.file(e)
	case *event.Stop:
		t = t.add(" stop").word("", e.Reason).number("code=", e.Code)
		if e.Message != "" {
			t = t.quoted("message=", e.Message)
		}
		return t
	default:
		return t.kernelEvent(e)
	}
}

func (t text) kernelEvent(e event.Event) text {
	switch e := e.(type) {
	case *event.Syscall:
		return t.syscall(e)
	case *event.Process:
		t = t.add(" process").word("", e.Change.String()).number("id=", e.PID)
		if e.Name != "" {
			t = t.quoted("name=", e.Name)
		}
		if e.Change != event.Executed && e.Change != event.Switched && e.Change != event.Continued {
			t = t.number("value=", e.Value)
		}
		return t
	case *event.VMCall:
		return t.add(" vm").word("", e.Name).number("owner=", e.Owner).hex("caller=", uint32(e.Caller)).
			arguments(e.Arguments).hex(either(e.Halted, "halt=", "result="), e.Result)
	case *event.Mapping:
		return t.add(" mapping").word("", e.Action.String()).quoted("call=", e.Call).number("owner=", e.Owner).
			hex("address=", uint32(e.Start)).large("length=", int64(e.Length)).quoted("protection=", e.Protection).
			word("sharing=", either(e.Shared, "shared", "private")).quoted("name=", e.Name).hex("offset=", e.Offset)
	case *event.Paging:
		return t.add(" paging").word("", e.Action.String()).page(e.Owner, e.Page, e.Frame)
	case *event.Wire:
		return t.add(" wire").word("", e.Action.String()).page(e.Owner, e.Page, e.Frame).number("wires=", e.Wires).
			number("locks=", e.Locks).word("modified=", either(e.Modified, "yes", "no")).hex("caller=", uint32(e.Caller))
	case *event.Warning:
		return t.add(" warning").word("", e.Rule.String()).hex("site=", uint32(e.Site)).hex("address=", uint32(e.Address)).
			hex("physical=", uint32(e.Physical)).quoted("message=", e.Message)
	default:
		return t.add(" unknown").quoted("", fmt.Sprintf("%T", e))
	}
}

func operation(write bool) string { return either(write, "write", "read") }

func (t text) logical(name string, a addr.Logical, space addr.Space) text {
	return t.hex(name, uint32(a)).name("space=").add(space.String())
}

func (t text) page(owner int, page addr.Logical, frame addr.Frame) text {
	return t.number("owner=", owner).hex("page=", uint32(page)).hex("frame=", uint32(frame.Address()))
}

// instruction adds all but the registers.
func (t text) instruction(e *event.Instruction) text {
	return t.add(" insn").hex("", uint32(e.Address)).hex("", e.Word).translation(e.Space, e.Physical, e.Via)
}

func (t text) registers(writes []event.RegisterWrite) text {
	for _, w := range writes {
		t = append(t, ' ', 'r')
		if w.Register >= 10 {
			t = append(t, '0'+w.Register/10)
		}
		t = append(t, '0'+w.Register%10, '=', '0', 'x').digits(w.Value)
	}
	return t
}

func (t text) access(e *event.Access) text {
	t = t.add(either(e.Write, " access write 0x", " access read 0x")).digits(uint32(e.Address))
	t = append(t, ' ', '0'+e.Size, ' ', '0', 'x')
	if e.Size == 8 {
		t = t.digits(uint32(e.Value >> 32))
	}
	return t.digits(uint32(e.Value)).translation(e.Space, e.Physical, e.Via)
}

func (t text) translation(space addr.Space, physical addr.Physical, via event.Via) text {
	return t.name(space.String()).add(" 0x").digits(uint32(physical)).name(via.String())
}

func (t text) walk(e *event.Walk) text {
	t = t.add(" walk").word("", e.Unit.String()).logical("address=", e.Address, e.Space).word("op=", operation(e.Write))
	for _, step := range e.Steps {
		name := [...]string{"area=", "batc=", "patc=", "segment=", "page="}[step.Stage]
		switch cached := step.Stage == event.StageBATC || step.Stage == event.StagePATC; {
		case cached && step.Found:
			t = t.number(name, step.Slot).add(":0x").digits(step.Value)
		case cached:
			t = t.word(name, "miss")
		case step.Found:
			t = t.hex(name, uint32(step.Address)).add(":0x").digits(step.Value)
		default:
			t = t.hex(name, uint32(step.Address)).add(":bus-error")
		}
	}
	return t
}

func (t text) dma(e *event.DMA) text {
	return t.word("", e.Device).hex("physical=", uint32(e.Address)).large("length=", int64(e.Length)).
		word("to=", either(e.Write, "memory", "device"))
}

func (t text) arguments(values []uint32) text {
	for i, value := range values {
		t = t.hex("a"+strconv.Itoa(i+1)+"=", value)
	}
	return t
}

func (t text) syscall(e *event.Syscall) text {
	t = t.add(" syscall").word("", e.Name).number("trap=", int(e.Trap)).large("number=", int64(e.Number)).arguments(e.Args)
	for i, shown := range e.Shown {
		if strings.HasPrefix(shown, `"`) { // the kernel has quoted it as we would
			t = t.name("s" + strconv.Itoa(i+1) + "=").add(strings.TrimSuffix(shown, "..."))
		}
	}
	switch e.Outcome {
	case event.Returned:
		return t.hex("result=", e.Result)
	case event.ReturnedTwo:
		return t.hex("result=", e.Result).hex("second=", e.Second)
	case event.Failed:
		return t.word("error=", e.Error)
	default:
		return t.word("outcome=", e.Outcome.String())
	}
}
