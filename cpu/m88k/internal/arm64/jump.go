package arm64

import (
	"encoding/binary"

	"aviion/cpu/m88k/internal/emit"
)

const (
	b, bl, bCond = 0x14000000, 0x94000000, 0x54000000
	br, blr, ret = 0xd61f0000, 0xd63f0000, 0xd65f03c0
	adr, brk     = 0x10000000, 0xd4200000

	// These move 64 bits, and the base register by 8.
	pushWord, popWord = 0xf81f8c00, 0xf8408400
)

// The kinds of fixup.
const (
	branch26 = iota // reaches 128 MiB, which is all of the code cache
	branch19        // reaches 1 MiB, which is all of one region
)

func (e *emitter) Finish() []byte {
	veneers := map[int]int{} // by a target that a conditional branch cannot reach
	for i := 0; i < len(e.Fixups); i++ {
		f := e.Fixups[i]
		target := e.Offset(f.To)
		field := uint32(target-f.At) / 4 % (1 << 26)
		if f.Kind == branch19 {
			if f.At-target > 1<<20 {
				if veneers[target] == 0 {
					veneers[target] = len(e.Bytes)
					e.Jump(f.To)
				}
				target = veneers[target]
			}
			field = uint32(target-f.At) / 4 % (1 << 19) << 5
		}
		binary.LittleEndian.PutUint32(e.Bytes[f.At:], binary.LittleEndian.Uint32(e.Bytes[f.At:])|field)
	}
	return e.Bytes
}

func (e *emitter) Jump(to emit.Label) {
	e.Refer(to, branch26)
	e.Word(b)
}

func (e *emitter) JumpIf(c emit.Condition, to emit.Label) {
	e.Refer(to, branch19)
	e.Word(bCond | conditions[c])
}

// Call saves the link register around the call, so that Return need not restore it.
func (e *emitter) Call(to emit.Label) {
	e.op(pushWord, link, registers[emit.Stack], 0)
	e.Refer(to, branch26)
	e.Word(bl)
	e.op(popWord, link, registers[emit.Stack], 0)
}

func (e *emitter) CallVia(place emit.Operand) {
	e.op(pushWord, link, registers[emit.Stack], 0)
	e.op(blr, 0, e.read(wide, place, scratch0), 0)
	e.op(popWord, link, registers[emit.Stack], 0)
}

func (e *emitter) JumpVia(place emit.Operand) { e.op(br, 0, e.read(wide, place, scratch0), 0) }
func (e *emitter) Return()                    { e.Word(ret) }

func (e *emitter) Switch(cases []emit.Label) {
	const toTable = 3 // instructions
	e.op(adr, scratch0, toTable, 0)
	e.op(wide|addRegister|2<<10, scratch0, scratch0, registers[emit.T0])
	e.op(br, 0, scratch0, 0)
	for _, l := range cases {
		e.Jump(l)
	}
}

func (e *emitter) Align() {
	for len(e.Bytes)%16 != 0 {
		e.Word(brk)
	}
}

// Where FromGo and ToGo keep the link register of each side.
const goLink, ownLink = 0, 8

func (e *emitter) FromGo(frame uintptr, saved emit.Operand, first bool) {
	e.constant(wide, registers[emit.Frame], int64(frame))
	if first {
		e.access(store, link, saved.Plus(goLink), scratch1)
	} else {
		e.access(load, link, saved.Plus(ownLink), scratch1)
	}
}

func (e *emitter) ToGo(saved emit.Operand, last bool) {
	if last {
		e.access(load, link, saved.Plus(goLink), scratch1)
		e.constant(wide, registers[emit.T0], 0)
		e.Return()
		return
	}
	e.access(store, link, saved.Plus(ownLink), scratch1)
	e.constant(wide, registers[emit.T0], 1)
	e.JumpVia(saved.Plus(goLink))
}
