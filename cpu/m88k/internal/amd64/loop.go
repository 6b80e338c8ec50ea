package amd64

import (
	"slices"

	"aviion/cpu/m88k/internal/native"
	"aviion/cpu/m88k/internal/region"
)

// Within a loop, a busy guest register that has no home trades places with an idle
// one that has. Code that leaves the loop trades them back, and for an exit Go does.

// homes are the host registers of the guest registers that compiled code uses
// most. rax stands for none.
var homes = [32]register{1: r9, 2: rbx, 3: rsi, 8: rdx, 9: r8, 11: r10, 12: r11, 13: r12, 25: r13, 30: rdi, 31: r14}

// usualPlace returns where a guest register is kept outside loops.
func usualPlace(n uint8) operand {
	if homes[n] != rax {
		return reg(homes[n])
	}
	return slot(n)
}

// place returns where a guest register is kept.
func (s *state) place(n uint8) operand { return usualPlace(s.trades.Partner(n)) }

// workspace returns a register in which to build guest register n's new value.
func (s *state) workspace(n uint8) register { return homes[s.trades.Partner(n)] }

func chooseTrades(loop *region.Loop) (trades native.Trades) {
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

	// A trade must pay for its six moves.
	const cost = 6
	for i := range trades {
		if loop.Uses[busy[i]] > 2*loop.Uses[idle[i]]+cost {
			trades[i] = native.Trade{Busy: busy[i], Idle: idle[i]}
		}
	}
	return trades
}

// tradesAt returns the trades of step i, or for -1 those of other regions.
func (c *compiler) tradesAt(i int) native.Trades {
	if i < 0 || c.region.Steps[i].Loop == nil {
		return native.Trades{}
	}
	loop := c.region.Steps[i].Loop
	if _, chosen := c.loops[loop]; !chosen {
		c.loops[loop] = chooseTrades(loop)
	}
	return c.loops[loop]
}

// tradeFor moves the registers to where step i has them. It leaves the flags alone.
func (c *compiler) tradeFor(i int) {
	old, wanted := c.trades, c.tradesAt(i)
	for _, pair := range old {
		if !slices.Contains(wanted[:], pair) {
			c.trade(pair)
		}
	}
	for _, pair := range wanted {
		if !slices.Contains(old[:], pair) {
			c.trade(pair)
		}
	}
	c.trades = wanted
}

func (c *compiler) trade(pair native.Trade) {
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
