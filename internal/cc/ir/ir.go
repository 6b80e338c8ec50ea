// Package ir is the compiler's one intermediate representation: basic blocks of
// three-address instructions on virtual registers, close to what the 88100 can do.
// It is not in SSA form. A temporary is assigned once, and a C variable many times.
package ir

// Reg is a register. Those below FirstVirtual are the machine's own.
type Reg int32

// The registers that the calling convention gives a meaning.
const (
	None         Reg = 0
	Link         Reg = 1
	FirstArg     Reg = 2 // also the result
	StructResult Reg = 12
	FramePointer Reg = 30
	StackPointer Reg = 31
	FirstVirtual Reg = 32

	// ArgWords is how many words of arguments go in registers. The caller leaves room
	// for them on the stack too.
	ArgWords = 8
)

// Virtual reports whether the register allocator is to choose the register.
func (r Reg) Virtual() bool { return r >= FirstVirtual }

// Symbol is an address that is known only after linking, or after the frame is laid out.
type Symbol struct {
	Name string // empty for a slot in the frame
	// A slot's Offset is from the frame's base, or if Incoming from the caller's stack pointer.
	Offset, Size, Align int64
	Incoming            bool
}

// InFrame reports whether the symbol is a slot in the frame.
func (s *Symbol) InFrame() bool { return s != nil && s.Name == "" }

// Value is an operand: a register, or else the constant Sym + Imm. The Imm of a word is
// sign-extended, and that of a floating-point number is its bits.
type Value struct {
	Reg Reg
	Sym *Symbol
	Imm int64
}

// Word returns a 32-bit constant.
func Word[T int | int64 | uint32 | uint64](n T) Value { return Value{Imm: int64(int32(n))} }

// In returns the value in a register.
func In(r Reg) Value { return Value{Reg: r} }

// Address returns the address of a symbol.
func Address(s *Symbol) Value { return Value{Sym: s} }

// Constant reports whether the value is not in a register.
func (v Value) Constant() bool { return v.Reg == None }

// Number reports whether it is a constant that has no symbol.
func (v Value) Number() bool { return v.Reg == None && v.Sym == nil }

// Op is an operation.
type Op uint8

// The operations. Those up to lastPure depend on their arguments alone.
const (
	Move     Op = iota
	MoveHigh    // the upper half of a constant
	Add
	Sub
	Mul
	And
	Or
	Xor
	Shl
	ShrU
	ShrS
	Extract // a bit field: value, width, offset
	Index   // base + index*Size
	AddHigh // the upper word of a 64-bit sum: the two upper words, then the two lower ones
	SubHigh
	Set      // 1 if Cond holds, or else 0
	Compare  // the bits of cmp or fcmp
	GOTEntry // the address of a symbol, from the global offset table: the table, the symbol
	Pair     // a double from its upper and lower words
	High
	Low

	// These may trap, so they are never executed sooner than the program says.
	DivU
	FAdd
	FSub
	FMul
	FDiv
	IntToFloat
	FloatToInt
	ResizeFloat // to Size, from the other

	Load  // base, offset
	Store // base, offset, value
	Call  // the target, and then the registers that it reads
	Alloca
	FindGOT // the address of the global offset table
	Asm

	// One of these ends each block.
	Jump
	Branch       // to the first successor if Cond holds
	JumpIndirect // to any of the successors
	Return       // its arguments are the registers that hold the result

	lastSpeculable = Low
	lastPure       = ResizeFloat
)

// Cond is a comparison. The values up to HS are the numbers of cmp's bits.
type Cond uint8

// The conditions. HI, LS, LO and HS are unsigned.
const (
	EQ Cond = iota + 2
	NE
	GT
	LE
	LT
	GE
	HI
	LS
	LO
	HS
	BitSet // the second argument numbers a bit of the first
	BitClear
)

// Not returns the opposite condition, which is wrong for floating-point numbers.
func (c Cond) Not() Cond { return c ^ 1 }

// Swapped returns the condition for the arguments the other way round.
func (c Cond) Swapped() Cond {
	return [...]Cond{EQ: EQ, NE: NE, GT: LT, LT: GT, LE: GE, GE: LE, HI: LO, LO: HI, LS: HS, HS: LS}[c]
}

// Pos is a place in the source. File counts from 1 in Unit.Files, and is 0 for no place.
type Pos struct{ File, Line, Column int32 }

// Instr is an instruction.
type Instr struct {
	Op   Op
	Cond Cond
	// Size is that of a memory access, or of the floating-point numbers that the
	// instruction works on. It is 0 for integers, and 8 for a Move of a double.
	Size   uint8
	Signed bool // for Load and Extract
	Scaled bool // the offset of a Load or Store counts in units of Size
	Dst    Reg
	Args   []Value
	Asm    *Template
	Pos    Pos
}

// Template is the text of an asm statement, and what it changes. Its operands are
// Outputs, and then the instruction's Args.
type Template struct {
	Parts    []Part
	Outputs  []Reg
	Clobbers []Reg
}

// Part is some text of a Template, and then perhaps an operand.
type Part struct {
	Text    string
	Operand int // or -1
	// Next says to name the second register of a pair, and Memory to show an address as "rN,0".
	Next, Memory bool
}

// Pure reports whether the instruction can go if nothing uses its result.
func (in *Instr) Pure() bool { return in.Op <= lastPure && in.Dst.Virtual() }

// Defs calls visit with each register that the instruction assigns.
func (in *Instr) Defs(visit func(*Reg)) {
	if in.Dst != None {
		visit(&in.Dst)
	}
	if in.Asm != nil {
		for i := range in.Asm.Outputs {
			visit(&in.Asm.Outputs[i])
		}
	}
}

// Block is a basic block.
type Block struct {
	Instrs []*Instr
	Succs  []*Block
	Preds  []*Block
	// Label is not nil if the block's address is taken.
	Label *Symbol
	// Marks name its address for the debugging information.
	Marks []string
	Index int // in its function's Blocks
	Depth int // of loops
}

// Last returns the instruction that ends the block.
func (b *Block) Last() *Instr { return b.Instrs[len(b.Instrs)-1] }

// Func is a function's code.
type Func struct {
	Blocks []*Block // in the order of the text; the first is the entry
	Slots  []*Symbol
	// Wide tells, for each register, whether it is the pair that holds a double.
	Wide []bool
	// Outgoing is the bytes of arguments that its calls need, or 0 if it makes none.
	Outgoing int64
	// Dynamic tells that it moves the stack pointer, and so needs a frame pointer.
	Dynamic bool
	// EndMarks are like a block's Marks, for the address after the function.
	EndMarks []string
	Pos      Pos
}

// NewReg returns a virtual register.
func (f *Func) NewReg(wide bool) Reg {
	for len(f.Wide) < int(FirstVirtual) {
		f.Wide = append(f.Wide, false)
	}
	f.Wide = append(f.Wide, wide)
	return Reg(len(f.Wide) - 1)
}

// Regs returns one more than the highest register.
func (f *Func) Regs() int { return max(len(f.Wide), int(FirstVirtual)) }

// NewSlot returns room in the frame.
func (f *Func) NewSlot(size, align int64) *Symbol {
	f.Slots = append(f.Slots, &Symbol{Size: size, Align: align})
	return f.Slots[len(f.Slots)-1]
}

// Instrs yields every instruction in order.
func (f *Func) Instrs(yield func(*Instr) bool) {
	for _, b := range f.Blocks {
		for _, in := range b.Instrs {
			if !yield(in) {
				return
			}
		}
	}
}

// Counts returns how often each register is assigned, and how often it is used.
func (f *Func) Counts() (defs, uses []int32) {
	defs, uses = make([]int32, f.Regs()), make([]int32, f.Regs())
	for in := range f.Instrs {
		in.Defs(func(r *Reg) { defs[*r]++ })
		for _, a := range in.Args {
			uses[a.Reg]++
		}
	}
	return defs, uses
}
