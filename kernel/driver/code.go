package driver

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"aviion/addr"
	"aviion/cpu/m88k"
	"aviion/cpu/m88k/isa"
	"aviion/event"
	"aviion/internal/disturb"
	"aviion/kernel/vm"
	"aviion/mmu/cmmu"
)

const (
	stackSize = 32 << 10
	// stackBlock is the size of a stack with a guard page below it.
	stackBlock = addr.PageSize + stackSize
	// The top of the stack holds the entry's argument area, and above that its result.
	resultOffset = stackBlock - 16
	frameOffset  = resultOffset - 32
)

// allocStack returns 0 if no more memory can be wired.
func (m *Manager) allocStack() addr.Logical {
	if spare := m.spareStack; spare != 0 {
		m.spareStack = 0
		return spare
	}
	kernel := m.config.VM.Caller(nil, 0)
	block := kernel.PerhapsGetUnwiredMemory(stackBlock, vm.PageAligned)
	if block == vm.InvalidMemoryPtr {
		return 0
	}
	if kernel.WireMemory(block+addr.PageSize, false, stackSize) != vm.OK {
		_ = kernel.ReleaseUnwiredMemory(block, stackBlock) // cannot fail
		return 0
	}
	kernel.MapPhysicalMemory(block, 0, addr.PageSize, 0, vm.MapShared, vm.KernelAddressSpace)
	return block
}

func (m *Manager) freeStack(block addr.Logical) {
	if m.spareStack == 0 {
		m.spareStack = block
		return
	}
	kernel := m.config.VM.Caller(nil, 0)
	if err := errors.Join(kernel.UnwireMemory(block+addr.PageSize, false, stackSize), kernel.ReleaseUnwiredMemory(block, stackBlock)); err != nil {
		m.Halt("a driver has unwired or released its own stack")
	}
}

// resumeCode starts or resumes a call in 88100 code on the processor.
func (m *Manager) resumeCode(c *Call) {
	if c.stack == 0 && !m.initContext(c) {
		c.status = uint32(ENOMEM)
		m.finish(c)
		return
	}
	if c.entry != entryInterrupt {
		m.config.VM.Activate(c.process.Space)
	}
	m.current, c.site = c, 0
	m.check.updateAccessListener()
	m.config.CPU.Resume(&c.context)
}

func (m *Manager) initContext(c *Call) bool {
	x := &c.context
	x.PSR = m88k.MODE | m88k.AbsentUnits
	if c.entry == entryInterrupt {
		x.PSR, c.stack = x.PSR|m88k.IND, m.interruptStack
	} else {
		c.stack = m.allocStack()
	}
	if c.stack == 0 {
		return false
	}
	x.R[1], x.R[2], x.R[31] = uint32(m.stubs), c.Handle, uint32(c.stack+frameOffset)
	if n := copy(x.R[3:], c.args); c.hasResult() {
		x.R[3+n] = uint32(c.stack + resultOffset)
		if m.config.VM.Kernel().StoreWord(c.stack+resultOffset, 0) != nil {
			return false
		}
	}
	x.Jump(c.start)
	return true
}

func (c *Call) hasResult() bool { return c.entry == entryReadWrite || c.entry == entryIoctl }

// exception handles the exception that the processor has just raised.
func (m *Manager) exception(c *Call) {
	cpu, x := m.config.CPU, &c.context
	cpu.Save(x)
	c.site = x.SXIP.Address()
	var err error
	switch v, stub := cpu.Vector(), int((c.site-m.stubs)/stubSize); {
	case v == m88k.Interrupt && c.entry != entryInterrupt:
		m.current, m.ready = nil, slices.Insert(m.ready, 0, c)
		return
	case v == routineTrap && stub == 0:
		m.returnFromCode(c)
		return
	case v == routineTrap && stub < len(m.routines):
		c.site = m.callSite(c)
		m.perhapsPageOut(c)
		x.R[2], err = m.routines[stub].run(c, arguments(x.R[2:]))
	default:
		err = m.handleFault(c, v)
	}
	if status, proceed := m.handleError(c, err); proceed {
		c.site = 0
		if status != 0 {
			x.R[2] = status
		}
		cpu.Resume(x)
	}
}

// perhapsPageOut marks a moment at which a real kernel could run its pager: any call from a
// driver may sleep, unless it is at interrupt level.
func (m *Manager) perhapsPageOut(c *Call) {
	if c.entry != entryInterrupt && disturb.Now(m.config.Events, disturb.PageOut) {
		m.config.VM.PageOut()
	}
}

func (m *Manager) returnFromCode(c *Call) {
	c.status = c.context.R[2]
	if c.hasResult() {
		c.result, _ = m.config.VM.Kernel().LoadWord(c.stack + resultOffset)
	}
	if c.entry != entryInterrupt {
		m.freeStack(c.stack)
	}
	m.finish(c)
	m.check.updateAccessListener()
}

// callSite finds the instruction that called a routine, from its return address.
func (m *Manager) callSite(c *Call) addr.Logical {
	site := addr.Logical(c.context.R[1]&^3) - 4
	if in := m.instructionAt(site - 4); (in.Op == isa.Bsr || in.Op == isa.Jsr) && in.Is(isa.Delayed) {
		site -= 4
	}
	if m.moduleAt(site) == nil { // the entry jumped to the routine
		return c.start
	}
	return site
}

func (m *Manager) instructionAt(a addr.Logical) isa.Instruction {
	var word [4]byte
	m.config.VM.Kernel().Peek(a, word[:])
	return isa.Decode(binary.BigEndian.Uint32(word[:]))
}

// handleFault does for a driver what the kernel does for a program: it handles page
// faults, and completes the instructions that the chip leaves to software. Any other
// exception is an error.
func (m *Manager) handleFault(c *Call, v m88k.Vector) error {
	x, in := &c.context, m.instructionAt(c.site)
	switch v {
	case m88k.InstructionAccess:
		return m.handleFetchFault(c)
	case m88k.DataAccess:
		return m.handleDataFault(c, in)
	case m88k.IllegalDivide:
		var finished bool
		v, finished = x.FinishDivide(in.Word)
		if finished {
			return nil
		}
	case m88k.FloatPrecise, m88k.FloatImprecise:
		if enabled, finished := x.FinishFloat(in.Word); finished && enabled == 0 {
			return nil
		}
	case m88k.Interrupt, m88k.Error:
		return fmt.Errorf("%v exception, as the driver changed the PSR", v)
	}
	return fmt.Errorf("%v in %q", v, in.AppendText(nil, c.site, nil))
}

func (m *Manager) handleFetchFault(c *Call) error {
	x := &c.context
	r := cmmu.Request{Address: c.site, Space: x.PSR.Space()}
	if m.config.Code.Lookup(r).Fault != event.NoFault {
		if retry, _ := c.resolveFault(r); retry {
			x.Retry()
			return nil
		}
	}
	c.site = m.callSite(c)
	return fmt.Errorf("no instruction can be fetched from %v", r.Address)
}

func (m *Manager) handleDataFault(c *Call, in isa.Instruction) error {
	r := m.config.CPU.FaultedAccess()
	if m.config.Data.Lookup(r).Fault == event.NoFault {
		return accessError(r, vm.BusError)
	}
	retry, err := c.resolveFault(r)
	if retry {
		c.context.Retry()
		return nil
	}
	for n, written := range c.context.R {
		if err == nil && in.Writes()>>n&1 != 0 && written != 0 {
			c.context.R[n] = 0
		}
	}
	return err
}
