package bcs

import (
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/unix"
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

func ptrace(c *abi.Call) (uint32, error) {
	request := c.Args[0]
	if request == traceMe {
		return 0, c.TraceMe()
	}
	p, err := c.Tracee(c.Int(1))
	if err != nil {
		return 0, err
	}
	switch child := sys.TaskOf(p); request {
	case peekText, peekData, pokeText, pokeData:
		return traceMemory(c, child, request >= pokeText)
	case peekUser, pokeUser:
		return traceRegister(c, child, request == pokeUser)
	case traceContinue, traceStep:
		return c.Args[3], continueTracee(c, child, request == traceStep)
	case traceKill:
		child.Post(unix.SIGKILL)
		return 0, nil
	default:
		return 0, unix.EIO
	}
}

func traceMemory(c *abi.Call, child *sys.Task, poke bool) (word uint32, err error) {
	switch at := c.Address(2); {
	case at%4 != 0:
		err = unix.EIO
	case poke:
		word, err = c.Args[3], child.Space.Poke(at, abi.AppendWords(nil, c.Args[3]))
	default:
		word, err = child.Space.LoadWord(at)
	}
	if err != nil {
		return 0, unix.EIO
	}
	return word, nil
}

func traceRegister(c *abi.Call, child *sys.Task, poke bool) (uint32, error) {
	words, n := registersOf(&child.Registers), c.Args[2]/4
	if c.Args[2]%4 != 0 || n >= registerWords {
		return 0, unix.EIO
	}
	if poke {
		words[n] = c.Args[3]
		setRegisters(&child.Registers, words)
	}
	return words[n], nil
}

func continueTracee(c *abi.Call, child *sys.Task, step bool) error {
	const whereItStopped = 1
	signal := unix.Signal(c.Args[3])
	if signal > unix.MaxSignal {
		return unix.EIO
	}
	if c.Args[2] != whereItStopped {
		child.Registers.Jump(c.Address(2))
		child.EndCall()
	}
	child.ContinueTracee(signal, step)
	return nil
}
