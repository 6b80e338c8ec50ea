package openbsd

import (
	"aviion/addr"
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/abi/bsd"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
)

// The requests of ptrace.
const (
	ptTraceMe   = 0
	ptReadText  = 1
	ptReadData  = 2
	ptWriteText = 4
	ptWriteData = 5
	ptContinue  = 7
	ptKill      = 8
	ptAttach    = 9
	ptDetach    = 10
	ptIO        = 11
	ptStep      = 32
	ptGetRegs   = 33
	ptSetRegs   = 34
)

func ptrace(c *abi.Call) (uint32, error) {
	request := c.Args[0]
	switch request {
	case ptTraceMe:
		return 0, c.TraceMe()
	case ptAttach:
		return 0, c.Attach(c.Int(1))
	}
	p, err := c.Tracee(c.Int(1))
	if err != nil {
		return 0, err
	}
	switch child := sys.TaskOf(p); request {
	case ptReadText, ptReadData:
		return child.Space.LoadWord(c.Address(2))
	case ptWriteText, ptWriteData:
		return 0, poke(child, c.Address(2), abi.AppendWords(nil, c.Args[3]))
	case ptIO:
		return 0, transfer(c, child)
	case ptGetRegs:
		return 0, c.Store(2, bsd.Registers(&child.Registers)...)
	case ptSetRegs:
		return 0, bsd.LoadRegisters(c.Space, c.Address(2), &child.Registers)
	case ptContinue, ptStep, ptDetach:
		return 0, resume(c, child)
	case ptKill:
		child.Post(unix.SIGKILL)
		return 0, nil
	default:
		return 0, unix.EINVAL
	}
}

func poke(child *sys.Task, at addr.Logical, data []byte) error {
	if child.Space.Poke(at, data) != nil {
		return unix.EFAULT
	}
	child.Kernel.VM.SyncCaches()
	return nil
}

// transfer is PT_IO. It may move less than was asked, and stores how much.
func transfer(c *abi.Call, child *sys.Task) error {
	const readData, writeData, readText, writeText = 1, 2, 3, 4
	w, err := c.Load(2, 4)
	if err != nil {
		return err
	}
	theirs, ours, data := addr.Logical(w[1]), addr.Logical(w[2]), make([]byte, min(w[3], vfs.ChunkSize))
	switch w[0] {
	case readData, readText:
		if _, err = child.Space.CopyIn(theirs, data); err == nil {
			_, err = c.Space.CopyOut(ours, data)
		}
	case writeData, writeText:
		if _, err = c.Space.CopyIn(ours, data); err == nil {
			err = poke(child, theirs, data)
		}
	default:
		err = unix.EINVAL
	}
	if err != nil {
		return err
	}
	return c.Store(2, w[0], w[1], w[2], uint32(len(data)))
}

func resume(c *abi.Call, child *sys.Task) error {
	const whereItStopped = 1
	signal := bsd.SignalOf(c.Args[3])
	if signal > unix.MaxSignal {
		return unix.EINVAL
	}
	if c.Args[2] != whereItStopped {
		child.Registers.Jump(c.Address(2))
		child.EndCall()
	}
	child.ContinueTracee(signal, c.Args[0] == ptStep)
	if c.Args[0] == ptDetach {
		child.Detach()
	}
	return nil
}
