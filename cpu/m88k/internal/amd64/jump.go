package amd64

import (
	"encoding/binary"

	"aviion/cpu/m88k/internal/emit"
)

// The kinds of fixup.
const (
	relative32 = iota
	absolute64
)

func (e *emitter) relative(to emit.Label, opcode ...byte) {
	e.bytes(opcode...)
	e.Refer(to, relative32)
	e.Word(0)
}

func (e *emitter) Finish() []byte {
	for _, f := range e.Fixups {
		if f.Kind == absolute64 {
			binary.LittleEndian.PutUint64(e.Bytes[f.At:], uint64(e.AddressOf(f.To)))
		} else {
			binary.LittleEndian.PutUint32(e.Bytes[f.At:], uint32(e.Offset(f.To)-f.At-4))
		}
	}
	return e.Bytes
}

func (e *emitter) Jump(to emit.Label)                     { e.relative(to, 0xe9) }
func (e *emitter) JumpIf(c emit.Condition, to emit.Label) { e.relative(to, 0x0f, 0x80|conditions[c]) }
func (e *emitter) Call(to emit.Label)                     { e.relative(to, 0xe8) }
func (e *emitter) JumpVia(place emit.Operand)             { e.unary(jmpTo, place) }
func (e *emitter) CallVia(place emit.Operand)             { e.unary(callTo, place) }
func (e *emitter) Return()                                { e.bytes(0xc3) }

func (e *emitter) Switch(cases []emit.Label) {
	table := e.NewLabel()
	e.relative(table, 0x48, byte(lea), byte(rcx<<3|5))
	e.JumpVia(emit.Indexed(t1, t0, 3, 0))
	e.Align()
	e.Bind(table)
	for _, l := range cases {
		e.Refer(l, absolute64)
		e.Word(0)
		e.Word(0)
	}
}

func (e *emitter) Align() {
	const int3 = 0xcc
	for len(e.Bytes)%32 != 0 {
		e.bytes(int3)
	}
}

// Where FromGo keeps Go's registers.
const goPC, goSP, goBP = 0, 8, 16

var stack, framePointer = emit.Reg(emit.Stack).Wide(), emit.Reg(emit.Frame).Wide()

func (e *emitter) FromGo(frame uintptr, saved emit.Operand, first bool) {
	e.Move(t0.Wide(), framePointer)
	e.Move(framePointer, emit.Pointer(frame))
	if first {
		e.unary(pop, saved.Plus(goPC))
	}
	// Go may have moved its stack since the last time.
	e.Move(saved.Plus(goSP), stack)
	e.Move(saved.Plus(goBP), t0.Wide())
}

func (e *emitter) ToGo(saved emit.Operand, last bool) {
	e.Move(t1.Wide(), saved.Plus(goPC))
	e.Move(stack, saved.Plus(goSP))
	e.Move(framePointer, saved.Plus(goBP))
	if last {
		e.Move(t0, emit.Imm(0))
		e.unary(push, t1)
		e.Return()
		return
	}
	e.Move(t0, emit.Imm(1))
	e.unary(jmpTo, t1)
}
