package codegen

import (
	"aviion/cpu/m88k/internal/emit"
	"slices"

	"aviion/cpu/m88k/internal/native"
	"aviion/cpu/m88k/internal/region"
)

// Within a loop, a busy guest register that lives in memory swaps places
// with an idle one that lives in a host register. Code that leaves the loop
// swaps them back. After an exit, Go does so.

func (g *Generator) chooseSwaps(loop *region.Loop) (swaps native.Trades) {
	var busy, idle []uint8
	for n := uint8(1); n < 32; n++ {
		if g.homes[n].Kind == emit.InMemory {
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
		c.loops[loop] = c.chooseSwaps(loop)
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
	inFrame, home := c.homes[pair.Busy], c.homes[pair.Idle]
	c.Move(t1, inFrame)
	c.Move(inFrame, home)
	c.Move(home, t1)
	for i, o := range c.pending.operands {
		if c.pending.result != 0 && o == inFrame {
			c.pending.operands[i] = home
		} else if c.pending.result != 0 && o == home {
			c.pending.operands[i] = inFrame
		}
	}
}
