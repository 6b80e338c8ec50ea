package kernel

import (
	"math/bits"

	"aviion/addr"
	"aviion/kernel/internal/abi"
)

func (c *Call) kill() (uint32, error) {
	pid := c.signed(0)
	chosen := c.chosenBy(pid)
	return 0, c.send(abi.Signal(c.Args[1]), func(p *process) bool { return chosen(p) && (pid != -1 || p != c.p) })
}

func (c *Call) sigsendset() (uint32, error) {
	const difference, and, or, xor = 0, 1, 2, 3
	set, err := c.load(c.address(0), 5)
	if err != nil {
		return 0, err
	}
	left, badLeft := c.chosenByID(set[1], int(int32(set[2])))
	right, badRight := c.chosenByID(set[3], int(int32(set[4])))
	if badLeft != nil || badRight != nil || set[0] > xor {
		return 0, abi.EINVAL
	}
	return 0, c.send(abi.Signal(c.Args[1]), func(p *process) bool {
		l, r := left(p), right(p)
		return [...]bool{difference: l && !r, and: l && r, or: l || r, xor: l != r}[set[0]]
	})
}

// send signals each chosen process that the caller may. Signal 0 only checks.
func (c *Call) send(signal abi.Signal, chosen func(*process) bool) error {
	if signal > abi.MaxSignal {
		return abi.EINVAL
	}
	var err error = abi.ESRCH
	sender := c.p.user
	for _, p := range c.k.processes {
		if !chosen(p) {
			continue
		}
		mine := func(id uint32) bool { return id == sender.real || id == sender.effective }
		if c.Privileged() || mine(p.user.real) || mine(p.user.saved) || signal == abi.SIGCONT && p.session == c.p.session {
			if err = nil; signal != 0 {
				c.k.post(p, signal)
			}
		} else if err != nil {
			err = abi.EPERM
		}
	}
	return err
}

func (c *Call) setAction(signal abi.Signal, a action) error {
	if !signal.Valid() || uncatchable.Has(signal) {
		return abi.EINVAL
	}
	s := &c.p.signals
	if s.actions[signal] = a; s.ignores(signal) {
		s.pending &^= signal.Set()
	}
	switch {
	case a.handler == sigDefault:
	case signal == abi.SIGINT || signal == abi.SIGQUIT || signal == abi.SIGTSTP || signal == abi.SIGWINCH:
		c.k.claimSignalKeys()
	case signal == abi.SIGCLD && a.handler != sigIgnore && a.flags&actionReset != 0:
		// System V's signal tells of the children that have ended already.
		for _, child := range c.k.processes {
			if child.parent == c.p.pid && child.zombie {
				c.k.post(c.p, abi.SIGCLD)
			}
		}
	}
	return nil
}

func (c *Call) sigaction() (uint32, error)         { return 0, c.swapAction(false) }
func (c *Call) sigactionFunction() (uint32, error) { return 0, c.swapAction(true) }

func (c *Call) swapAction(function bool) error {
	signal := abi.Signal(c.Args[0])
	if !signal.Valid() {
		return abi.EINVAL
	}
	old := c.p.signals.actions[signal]
	if c.Args[1] != 0 {
		words, err := c.load(c.address(1), 4)
		if err != nil {
			return err
		}
		if err := c.setAction(signal, action{addr.Logical(words[0]), setOf(words[1:]), words[3], function}); err != nil {
			return err
		}
	}
	return c.storeIfAsked(2, uint32(old.handler), uint32(old.mask>>32), uint32(old.mask), old.flags)
}

// signal is System V's: the handler is forgotten as it is called.
func (c *Call) signal() (uint32, error) {
	signal := abi.Signal(c.Args[0])
	old := c.p.signals.actions[min(signal, abi.MaxSignal)]
	return uint32(old.handler), c.setAction(signal, action{handler: c.address(1), flags: actionReset, function: true})
}

func (c *Call) sigignore() (uint32, error) {
	return 0, c.setAction(abi.Signal(c.Args[0]), action{handler: sigIgnore})
}

func (c *Call) storeSet(arg int, set abi.SignalSet) error {
	return c.store(c.address(arg), uint32(set>>32), uint32(set))
}

func (c *Call) sigfillset() (uint32, error) { return 0, c.storeSet(0, ^abi.SignalSet(0)) }
func (c *Call) sigpending() (uint32, error) { return 0, c.storeSet(0, c.p.signals.pending) }

func (c *Call) sigprocmask() (uint32, error) {
	const block, unblock, replace = 0, 1, 2
	s := &c.p.signals
	old := s.blocked
	if c.Args[1] != 0 {
		words, err := c.load(c.address(1), 2)
		if err != nil {
			return 0, err
		}
		if c.Args[0] > replace {
			return 0, abi.EINVAL
		}
		set := setOf(words)
		s.setMask([...]abi.SignalSet{block: old | set, unblock: old &^ set, replace: set}[c.Args[0]])
	}
	return 0, c.storeIfAsked(2, uint32(old>>32), uint32(old))
}

// sigblock and sigsetmask are Berkeley's, whose mask has signal 1 in its lowest bit.
func (c *Call) sigblock() (uint32, error) { return c.setBerkeleyMask(c.p.signals.blocked), nil }
func (c *Call) sigsetmask() (uint32, error) {
	return c.setBerkeleyMask(c.p.signals.blocked << 32 >> 32), nil
}

func (c *Call) setBerkeleyMask(kept abi.SignalSet) (old uint32) {
	s := &c.p.signals
	old = bits.Reverse32(uint32(s.blocked >> 32))
	s.setMask(kept | abi.SignalSet(bits.Reverse32(c.Args[0]))<<32)
	return old
}

// onSignal runs a call whose one argument is a signal.
func onSignal(do func(c *Call, signal, blocked abi.SignalSet) error) func(*Call) (uint32, error) {
	return func(c *Call) (uint32, error) {
		signal := abi.Signal(c.Args[0])
		if !signal.Valid() || uncatchable.Has(signal) {
			return 0, abi.EINVAL
		}
		return 0, do(c, signal.Set(), c.p.signals.blocked)
	}
}

func (c *Call) sighold(signal, blocked abi.SignalSet) error {
	c.p.signals.setMask(blocked | signal)
	return nil
}

func (c *Call) sigrelse(signal, blocked abi.SignalSet) error {
	c.p.signals.setMask(blocked &^ signal)
	return nil
}

func (c *Call) sigpause(signal, blocked abi.SignalSet) error { return c.suspend(blocked &^ signal) }
func (c *Call) pause() (uint32, error)                       { return 0, c.suspend(c.p.signals.blocked) }

func (c *Call) sigsuspend() (uint32, error) {
	words, err := c.load(c.address(0), 2)
	if err != nil {
		return 0, err
	}
	return 0, c.suspend(setOf(words))
}

func (c *Call) suspend(mask abi.SignalSet) error {
	if s := &c.p.signals; !s.suspended {
		s.suspended, s.previous = true, s.blocked
		s.setMask(mask)
	}
	return c.block(waitSignal)
}

func (c *Call) sigaltstack() (uint32, error) {
	const leastSize = 1024
	s := &c.p.signals
	old, state := s.stack, s.stack.state(c.p.context.R[31])
	if c.Args[0] != 0 {
		switch words, err := c.load(c.address(0), 3); {
		case err != nil:
			return 0, err
		case state == stackInUse:
			return 0, abi.EPERM
		case words[2] == stackDisabled:
			s.stack = signalStack{}
		case words[2] != 0:
			return 0, abi.EINVAL
		case words[1] < leastSize:
			return 0, abi.ENOMEM
		default:
			s.stack = signalStack{words[0], words[1]}
		}
	}
	return 0, c.storeIfAsked(1, old.base, old.size, state)
}
