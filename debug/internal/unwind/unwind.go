// Package unwind finds a function's caller from its code alone. Compilers for the
// 88100 keep no chain of frames, and a leaf keeps its return address in r1.
//
// It first follows the code forwards to a return, which needs no symbols and is exact
// in the middle of a prologue or an epilogue. For a function that never returns it
// reads the prologue instead.
package unwind

import (
	"maps"

	"aviion/addr"
	"aviion/cpu/m88k/isa"
)

const (
	maxFollowed = 5000 // instructions, over all paths
	maxFunction = 8192 // instructions to search back for a prologue
	maxPrologue = 64

	link, fp, sp = 1, 30, 31
	// scratch are the registers that a call may change.
	scratch = 1<<14 - 2
)

// Program is the memory that holds the code and the stack.
type Program interface {
	Instruction(addr.Logical) (isa.Instruction, bool)
	Word(addr.Logical) (uint32, bool)
	// Function returns the start of the function that holds an address, if a
	// symbol gives it.
	Function(addr.Logical) (addr.Logical, bool)
}

// Frame is what is known of the registers at a point in a function.
type Frame struct {
	PC    addr.Logical
	after addr.Logical
	r     [32]uint32
	known uint32
	// stored holds the words that the simulated code has stored on the stack.
	stored map[uint32]word
}

type word struct {
	value uint32
	known bool
}

// Start returns the innermost frame. after is the instruction that follows pc.
func Start(pc, after addr.Logical, r [32]uint32) Frame {
	return Frame{PC: pc, after: after, r: r, known: 1<<32 - 1}
}

// SP returns the stack pointer.
func (f Frame) SP() uint32 { return f.r[sp] }

// Register returns false if the frame's value of a register is not known.
func (f Frame) Register(n uint8) (uint32, bool) { return f.r[n%32], f.has(n) }

// Caller returns the frame that f returns to.
func (f Frame) Caller(p Program) (Frame, bool) {
	for _, find := range []func(Program) (Frame, bool){f.follow, f.readPrologue, f.leaf} {
		caller, ok := find(p)
		if !ok || !caller.has(sp) || caller.SP() < f.SP() || caller.SP() == f.SP() && !f.has(link) {
			continue
		}
		if _, isCode := p.Instruction(caller.PC); isCode && caller.PC != 0 {
			caller.after, caller.known, caller.stored = caller.PC+4, caller.known&^scratch, nil
			return caller, true
		}
	}
	return f, false
}

func (f *Frame) has(n uint8) bool { return f.known>>n&1 != 0 }

func (f *Frame) set(n uint8, w word) {
	n %= 32
	if n != 0 {
		f.r[n], f.known = w.value, f.known&^(1<<n)
		if w.known {
			f.known |= 1 << n
		}
	}
}

// follow simulates every path to a return, because it cannot know which way a
// branch would go.
func (f Frame) follow(p Program) (Frame, bool) {
	paths, seen := []Frame{f}, map[[2]addr.Logical]bool{}
	for len(paths) > 0 && len(seen) < maxFollowed {
		f, paths = paths[len(paths)-1], paths[:len(paths)-1]
		in, ok := p.Instruction(f.PC)
		if !ok || seen[[2]addr.Logical{f.PC, f.after}] || in.Op == isa.Illegal || in.Op == isa.Rte || in.Word == 0 {
			continue
		}
		seen[[2]addr.Logical{f.PC, f.after}] = true
		if in.Op < isa.Br || in.Op > isa.Jsr {
			f.execute(p, in)
			// Only the first instruction can be a delay slot whose branch has been taken.
			switch branch, _ := p.Instruction(f.PC - 4); {
			case f.after == f.PC+4 || branch.Row == nil:
			case branch.Op == isa.Jmp && branch.S2() == link:
				return f.at(f.after), true
			case branch.Op == isa.Bsr || branch.Op == isa.Jsr:
				f.after, f.known = addr.Logical(f.r[link]), f.known&^scratch
			}
			paths = append(paths, f.at(f.after))
			continue
		}

		next, returns := f.PC+4, in.Op == isa.Jmp && in.S2() == link
		target, _ := in.Target(f.PC)
		if in.Op == isa.Jmp {
			target = addr.Logical(f.r[in.S2()])
			if !f.has(in.S2()) {
				continue
			}
		}
		if in.Is(isa.Delayed) {
			next += 4
		}
		call := in.Op == isa.Bsr || in.Op == isa.Jsr
		if call {
			f.set(link, word{uint32(next), true})
		}
		if slot, ok := p.Instruction(f.PC + 4); ok && in.Is(isa.Delayed) {
			f.execute(p, slot)
		}
		switch {
		case returns:
			return f.at(target), true
		case call: // GCC adds to r1 in the delay slot, to return somewhere else
			next, f.known = addr.Logical(f.r[link]), f.known&^scratch
			if start, ok := p.Function(next); !ok || start != next {
				paths = append(paths, f.at(next))
			}
		case in.Op == isa.Br || in.Op == isa.Jmp:
			paths = append(paths, f.at(target))
		default:
			paths = append(paths, f.at(target), f.at(next))
		}
	}
	return f, false
}

func (f Frame) at(pc addr.Logical) Frame {
	f.PC, f.after = pc, pc+4
	return f
}

// execute simulates an instruction if it can affect the stack. Otherwise it
// marks the registers that the instruction writes as unknown.
func (f *Frame) execute(p Program, in isa.Instruction) {
	operand := word{f.r[in.S2()], f.has(in.S2())}
	if in.Is(isa.Immediate) {
		operand = word{in.Constant(), true}
	}
	known, base := operand.known && f.has(in.S1()), f.r[in.S1()]
	pointer := in.S1()
	if pointer == 0 && !in.Is(isa.Immediate) { // GCC writes an offset of 0 as r0,r31
		pointer = in.S2()
	}
	onStack := known && (pointer == sp || pointer == fp) && in.Size >= 4 && !in.Is(isa.Scaled)
	switch {
	case in.Op == isa.Addu || in.Op == isa.Add:
		f.set(in.D(), word{base + operand.value, known})
	case in.Op == isa.Subu || in.Op == isa.Sub:
		f.set(in.D(), word{base - operand.value, known})
	case in.Op == isa.Or && !in.Is(isa.Complement):
		f.set(in.D(), word{base | operand.value, known})
	case in.Op == isa.St && onStack:
		f.stored = maps.Collect(maps.All(f.stored)) // other paths share the old one
		for i := range in.Size / 4 {
			f.stored[base+operand.value+4*uint32(i)] = word{f.r[(in.D()+i)%32], f.has((in.D() + i) % 32)}
		}
	case in.Op == isa.Ld && onStack:
		for i := range in.Size / 4 {
			f.set(in.D()+i, f.load(p, base+operand.value+4*uint32(i)))
		}
	default:
		f.known &^= in.Writes()
	}
}

func (f *Frame) load(p Program, a uint32) word {
	w, stored := f.stored[a]
	if !stored {
		w.value, w.known = p.Word(addr.Logical(a))
	}
	return w
}

func opensFrame(in isa.Instruction) bool {
	return in.Op == isa.Subu && in.D() == sp && in.S1() == sp && in.Is(isa.Immediate)
}

// start finds the function's first instruction or, if it has no symbol, its
// prologue.
func (f Frame) start(p Program) (addr.Logical, bool) {
	within := f.PC
	if !f.has(link) { // a return address may be just past the end
		within -= 4
	}
	if start, ok := p.Function(within); ok {
		return start, true
	}
	for a := within; within-a < 4*maxFunction; a -= 4 {
		if in, ok := p.Instruction(a); !ok || opensFrame(in) {
			return a, ok
		}
	}
	return 0, false
}

// readPrologue simulates the prologue with marker values in the registers, to
// see where it saves them.
func (f Frame) readPrologue(p Program) (Frame, bool) {
	const marker, top = 0xfeed0000, 0x80000000
	start, ok := f.start(p)
	model := Frame{known: 1<<32 - 1}
	for n := range uint32(sp) {
		model.set(uint8(n), word{marker + n, true})
	}
	model.r[sp] = top
	for a, end := start, min(f.PC, start+4*maxPrologue); ok && a < end; a += 4 {
		in, isCode := p.Instruction(a)
		if !isCode || in.Op == isa.Ld && in.D() == link || in.Op == isa.Addu && in.D() == sp {
			break // an early epilogue
		} else if in.Op == isa.Bsr || in.Op == isa.Jsr {
			end = min(end, a+8)
		} else if in.Op != isa.Ld {
			model.execute(p, in)
		}
	}

	base := uint8(sp)
	if model.has(fp) && top-model.r[fp] < 1<<24 && f.has(fp) {
		base = fp
	}
	caller, entry := f, f.r[base]+(top-model.r[base])
	caller.known &^= 1 << link
	for at, w := range model.stored {
		if n := w.value - marker; w.known && n < sp {
			caller.set(uint8(n), f.load(p, entry-(top-at)))
		}
	}
	caller.set(sp, word{entry, model.has(base)})
	// An r1 that points into the function itself is left from a call that it made.
	if !caller.has(link) && f.has(link) && addr.Logical(f.r[link])-start > f.PC-start {
		caller.set(link, word{f.r[link], true})
	}
	return caller.at(addr.Logical(caller.r[link])), ok && caller.has(link)
}

// leaf assumes that r1 is the return address. It applies only if the PC points
// to unreadable memory.
func (f Frame) leaf(p Program) (Frame, bool) {
	_, isCode := p.Instruction(f.PC)
	return f.at(addr.Logical(f.r[link])), f.has(link) && !isCode
}
