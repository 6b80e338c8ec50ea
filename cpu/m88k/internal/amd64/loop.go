package amd64

import (
	"slices"

	"aviion/cpu/m88k/internal/native"
	"aviion/cpu/m88k/internal/region"
)

// Within a loop, a busy guest register that lives in the frame swaps places
// with an idle one that lives in a host register. Code that leaves the loop
// swaps them back. After an exit, Go does so.

// homes are the host registers of the guest registers that compiled code uses
// most. rax means that a register lives in the frame.
var homes = [32]register{1: r9, 2: rbx, 3: rsi, 8: rdx, 9: r8, 11: r10, 12: r11, 13: r12, 25: r13, 30: rdi, 31: r14}

// usualPlace returns where a guest register is kept outside loops.
func usualPlace(n uint8) operand {
	if homes[n] != rax {
		return reg(homes[n])
	}
	return slot(n)
}

// place returns where a guest register is kept.
func (s *state) place(n uint8) operand { return usualPlace(s.swaps.Partner(n)) }

// workspace returns a register in which to build guest register n's new value.
func (s *state) workspace(n uint8) register { return homes[s.swaps.Partner(n)] }

func chooseSwaps(loop *region.Loop) (swaps native.Trades) {
	var busy, idle []uint8
	for n := uint8(1); n < 32; n++ {
		if homes[n] == rax {
			busy = append(busy, n)
		} else {
			idle = append(idle, n)
		}
	}
	slices.SortStableFunc(busy, func(a, b uint8) int { return loop.Uses[b] - loop.Uses[a] })
	slices.SortStableFunc(idle, func(a, b uint8) int { return loop.Uses[a] - loop.Uses[b] })

	// A swap must save more than the six moves that it costs.
	const cost = 6
	for i := range swaps {
		if loop.Uses[busy[i]] > 2*loop.Uses[idle[i]]+cost {
			swaps[i] = native.Trade{Busy: busy[i], Idle: idle[i]}
		}
	}
	return swaps
}

// swapsAt returns the register swaps in effect at step i, or outside the region
// if i is -1.
func (c *compiler) swapsAt(i int) native.Trades {
	if i < 0 || c.region.Steps[i].Loop == nil {
		return native.Trades{}
	}
	loop := c.region.Steps[i].Loop
	if _, chosen := c.loops[loop]; !chosen {
		c.loops[loop] = chooseSwaps(loop)
	}
	return c.loops[loop]
}

// swapFor moves the registers to where step i expects them. It does not change
// the flags.
func (c *compiler) swapFor(i int) {
	old, wanted := c.swaps, c.swapsAt(i)
	for _, pair := range old {
		if !slices.Contains(wanted[:], pair) {
			c.swap(pair)
		}
	}
	for _, pair := range wanted {
		if !slices.Contains(old[:], pair) {
			c.swap(pair)
		}
	}
	c.swaps = wanted
}

func (c *compiler) swap(pair native.Trade) {
	if pair.Busy == 0 {
		return
	}
	inFrame, home := usualPlace(pair.Busy), usualPlace(pair.Idle)
	c.mov(reg(rcx), inFrame)
	c.mov(inFrame, home)
	c.mov(home, reg(rcx))
	for i, o := range c.pending.operands {
		if c.pending.result != 0 && o == inFrame {
			c.pending.operands[i] = home
		} else if c.pending.result != 0 && o == home {
			c.pending.operands[i] = inFrame
		}
	}
}
