package bcs

import (
	"math/bits"

	"aviion/addr"
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/proc"
	"aviion/kernel/internal/unix"
)

func setOf(words []uint32) unix.SignalSet {
	return unix.SignalSet(words[0])<<32 | unix.SignalSet(words[1])
}

func wordsOf(set unix.SignalSet) []uint32 { return []uint32{uint32(set >> 32), uint32(set)} }

func kill(c *abi.Call) (uint32, error) { return 0, c.Kill(c.Int(0), unix.Signal(c.Args[1])) }

func sigsendset(c *abi.Call) (uint32, error) {
	const difference, and, or, xor = 0, 1, 2, 3
	set, err := c.Load(0, 5)
	if err != nil {
		return 0, err
	}
	left, badLeft := selectByID(c, set[1], int(int32(set[2])))
	right, badRight := selectByID(c, set[3], int(int32(set[4])))
	if badLeft != nil || badRight != nil || set[0] > xor {
		return 0, unix.EINVAL
	}
	return 0, c.Send(func(p *proc.Process) bool {
		l, r := left(p), right(p)
		return [...]bool{difference: l && !r, and: l && r, or: l || r, xor: l != r}[set[0]]
	}, unix.Signal(c.Args[1]))
}

// swapAction returns sigaction, for handlers that are C functions or trampolines.
func swapAction(function bool) abi.Handler {
	return func(c *abi.Call) (uint32, error) {
		signal := unix.Signal(c.Args[0])
		if !signal.Valid() {
			return 0, unix.EINVAL
		}
		old := c.Action(signal)
		if c.Args[1] != 0 {
			w, err := c.Load(1, 4)
			if err == nil {
				err = c.Sigaction(signal, proc.Action{Handler: addr.Logical(w[0]), Mask: setOf(w[1:]), Flags: w[3], Function: function})
			}
			if err != nil {
				return 0, err
			}
		}
		return 0, c.StoreIfAsked(2, uint32(old.Handler), uint32(old.Mask>>32), uint32(old.Mask), old.Flags)
	}
}

// signal is System V's: the action is reset as the handler is called.
func signal(c *abi.Call) (uint32, error) {
	signal := unix.Signal(c.Args[0])
	old := c.Action(min(signal, unix.MaxSignal))
	return uint32(old.Handler), c.Sigaction(signal, proc.Action{Handler: c.Address(1), Flags: proc.ResetHandler, Function: true})
}

func sigignore(c *abi.Call) (uint32, error) {
	return 0, c.Sigaction(unix.Signal(c.Args[0]), proc.Action{Handler: proc.SigIgnore})
}

func sigfillset(c *abi.Call) (uint32, error) { return 0, c.Store(0, wordsOf(^unix.SignalSet(0))...) }
func sigpending(c *abi.Call) (uint32, error) { return 0, c.Store(0, wordsOf(c.Pending())...) }

func sigprocmask(c *abi.Call) (uint32, error) {
	const block, unblock, replace = 0, 1, 2
	old := c.Mask()
	if c.Args[1] != 0 {
		words, err := c.Load(1, 2)
		if err != nil {
			return 0, err
		}
		if c.Args[0] > replace {
			return 0, unix.EINVAL
		}
		set := setOf(words)
		c.SetMask([...]unix.SignalSet{block: old | set, unblock: old &^ set, replace: set}[c.Args[0]])
	}
	return 0, c.StoreIfAsked(2, wordsOf(old)...)
}

// sigblock and sigsetmask are Berkeley's, whose mask has signal 1 in its lowest bit.
func sigblock(c *abi.Call) (uint32, error)   { return setBerkeleyMask(c, c.Mask()), nil }
func sigsetmask(c *abi.Call) (uint32, error) { return setBerkeleyMask(c, c.Mask()<<32>>32), nil }

func setBerkeleyMask(c *abi.Call, kept unix.SignalSet) (old uint32) {
	old = bits.Reverse32(uint32(c.Mask() >> 32))
	c.SetMask(kept | unix.SignalSet(bits.Reverse32(c.Args[0]))<<32)
	return old
}

// onSignal makes a call whose one argument is a signal that can be blocked.
func onSignal(do func(*abi.Call, unix.SignalSet) error) abi.Handler {
	return func(c *abi.Call) (uint32, error) {
		signal := unix.Signal(c.Args[0])
		if !signal.Valid() || proc.Uncatchable.Has(signal) {
			return 0, unix.EINVAL
		}
		return 0, do(c, signal.Set())
	}
}

func sighold(c *abi.Call, signal unix.SignalSet) error {
	c.SetMask(c.Mask() | signal)
	return nil
}

func sigrelse(c *abi.Call, signal unix.SignalSet) error {
	c.SetMask(c.Mask() &^ signal)
	return nil
}

func sigpause(c *abi.Call, signal unix.SignalSet) error { return c.Suspend(c.Mask() &^ signal) }

func sigsuspend(c *abi.Call) (uint32, error) {
	words, err := c.Load(0, 2)
	if err != nil {
		return 0, err
	}
	return 0, c.Suspend(setOf(words))
}

// The flags of a stack_t.
const (
	ssOnStack = 1
	ssDisable = 2
)

func stackState(s proc.SignalStack, sp uint32) uint32 {
	switch {
	case s.Size == 0:
		return ssDisable
	case s.Contains(sp):
		return ssOnStack
	default:
		return 0
	}
}

func sigaltstack(c *abi.Call) (uint32, error) {
	old := c.SignalStack()
	if c.Args[0] != 0 {
		w, err := c.Load(0, 3)
		switch {
		case err != nil:
		case w[2] == ssDisable:
			err = c.SetSignalStack(nil)
		case w[2] != 0:
			err = unix.EINVAL
		default:
			err = c.SetSignalStack(&proc.SignalStack{Base: w[0], Size: w[1]})
		}
		if err != nil {
			return 0, err
		}
	}
	return 0, c.StoreIfAsked(1, old.Base, old.Size, stackState(old, c.Registers.R[31]))
}
