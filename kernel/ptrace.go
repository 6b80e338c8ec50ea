package kernel

import (
	"aviion/cpu/m88k"
	"aviion/kernel/internal/abi"
)

// The requests of System V's ptrace.
const (
	traceMe = iota
	peekText
	peekData
	peekUser
	pokeText
	pokeData
	pokeUser
	traceContinue
	traceKill
	traceStep
)

// tracing is the state of a process whose parent is its debugger.
type tracing struct {
	on       bool  `state:"on"`
	stepping bool  `state:"stepping"` // it takes SIGTRAP after one instruction
	held     fault `state:"held"`     // what it has stopped for
	// passed is the signal that the parent has let through.
	passed abi.Signal `state:"passed"`
}

func (t *tracing) intercepts(signal abi.Signal) bool {
	return t.on && signal != abi.SIGKILL && signal != t.passed
}

// stopsForTracer stops a traced process at a signal, unless its parent has seen it.
func (k *Kernel) stopsForTracer(p *process, f fault) bool {
	t := &p.tracing
	if !t.intercepts(f.signal) {
		t.passed = 0
		return false
	}
	t.held, t.stepping = f, false
	k.suspendProcess(p, f.signal)
	return true
}

// finishStep ends a step once its instruction is complete. One that a page fault
// has put back is not.
func (k *Kernel) finishStep(p *process, stop m88k.Stop) {
	v := k.cpu.Vector()
	if stop == m88k.StopException && (v == m88k.InstructionAccess || v == m88k.DataAccess || v == m88k.Interrupt) || p.call.active {
		return
	}
	if p.tracing.stepping = false; p.fault.signal == 0 {
		k.post(p, abi.SIGTRAP)
	}
}

// releaseTracee kills a traced child that has lost its parent, as System V does.
func (k *Kernel) releaseTracee(child *process) {
	if child.tracing.on {
		k.post(child, abi.SIGKILL)
	}
}

func (c *Call) ptrace() (uint32, error) {
	request := c.Args[0]
	if request == traceMe {
		// Nobody could continue a child of the kernel's.
		if c.p.parent == initPID {
			return 0, abi.EPERM
		}
		c.p.tracing.on = true
		return 0, nil
	}
	child := c.k.process(c.signed(1))
	if child == nil || child.parent != c.p.pid || !child.tracing.on || !child.stopped {
		return 0, abi.ESRCH
	}
	switch request {
	case peekText, peekData, pokeText, pokeData:
		return c.traceMemory(child, request >= pokeText)
	case peekUser, pokeUser:
		return c.traceRegister(child, request == pokeUser)
	case traceContinue, traceStep:
		return c.Args[3], c.continueTracee(child, request == traceStep)
	case traceKill:
		c.k.post(child, abi.SIGKILL)
		return 0, nil
	default:
		return 0, abi.EIO
	}
}

func (c *Call) traceMemory(child *process, poke bool) (word uint32, err error) {
	switch at := c.address(2); {
	case at%4 != 0:
		err = abi.EIO
	case poke:
		word, err = c.Args[3], child.space.Poke(at, appendWords(nil, c.Args[3]))
	default:
		word, err = child.space.LoadWord(at)
	}
	if err != nil {
		return 0, abi.EIO
	}
	return word, nil
}

func (c *Call) traceRegister(child *process, poke bool) (uint32, error) {
	words, n := registersOf(&child.context), c.Args[2]/4
	if c.Args[2]%4 != 0 || n >= registerWords {
		return 0, abi.EIO
	}
	if poke {
		words[n] = c.Args[3]
		setRegisters(&child.context, words)
	}
	return words[n], nil
}

func (c *Call) continueTracee(child *process, step bool) error {
	const whereItStopped = 1
	t, signal := &child.tracing, abi.Signal(c.Args[3])
	if signal > abi.MaxSignal {
		return abi.EIO
	}
	if c.Args[2] != whereItStopped {
		child.context.Jump(c.address(2))
		child.call.end()
	}
	held := t.held
	*t = tracing{on: true, stepping: step, passed: signal}
	c.k.continueProcess(child)
	switch {
	case signal == 0:
	case signal == held.signal && held.cause != "":
		child.fault = held
	case child.signals.ignores(signal):
		t.passed = 0
	default:
		c.k.post(child, signal)
	}
	return nil
}
