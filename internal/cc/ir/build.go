package ir

// Builder appends instructions to a function, and folds those on constants.
type Builder struct {
	*Func
	// Block is where instructions go. After a jump it is one that nothing reaches.
	Block *Block
	Pos   Pos
}

// NewBuilder returns one for a new function.
func NewBuilder() *Builder {
	entry := new(Block)
	return &Builder{Func: &Func{Blocks: []*Block{entry}}, Block: entry}
}

// Append adds an instruction as it is.
func (b *Builder) Append(in Instr) {
	in.Pos = b.Pos
	b.Block.Instrs = append(b.Block.Instrs, &in)
}

// Emit returns an instruction's result, which is a constant or an argument if it can be.
func (b *Builder) Emit(in Instr) Value {
	if v, ok := fold(&in); ok {
		return v
	}
	in.Dst = b.NewReg(in.WideResult())
	b.Append(in)
	return In(in.Dst)
}

// WideResult reports whether the instruction gives a double.
func (in *Instr) WideResult() bool {
	return in.Op == Pair || in.Size == 8 && in.Op != Set && in.Op != Compare && in.Op != FloatToInt && in.Op != Index
}

// Op is Emit for an integer operation.
func (b *Builder) Op(op Op, args ...Value) Value { return b.Emit(Instr{Op: op, Args: args}) }

// Extract returns a bit field of a word.
func (b *Builder) Extract(v Value, width, offset int64, signed bool) Value {
	return b.Emit(Instr{Op: Extract, Signed: signed, Args: []Value{v, Word(width), Word(offset)}})
}

// Load reads memory.
func (b *Builder) Load(address Value, size int64, signed bool) Value {
	return b.Emit(Instr{Op: Load, Size: uint8(size), Signed: signed && size < 4, Args: []Value{address, {}}})
}

// Store writes memory.
func (b *Builder) Store(address Value, size int64, v Value) {
	b.Append(Instr{Op: Store, Size: uint8(size), Args: []Value{address, {}, v}})
}

// Move assigns a register.
func (b *Builder) Move(to Reg, v Value, wide bool) { b.Append(NewMove(to, v, wide)) }

// NewMove returns the instruction that assigns a register.
func NewMove(to Reg, v Value, wide bool) Instr {
	in := Instr{Op: Move, Dst: to, Args: []Value{v}}
	if wide {
		in.Size = 8
	}
	return in
}

// Copy returns a value that later assignments to a register do not change.
func (b *Builder) Copy(v Value, wide bool) Value {
	if v.Constant() {
		return v
	}
	to := b.NewReg(wide)
	b.Move(to, v, wide)
	return In(to)
}

// End ends the present block.
func (b *Builder) End(in Instr, succs ...*Block) {
	b.Append(in)
	b.Block.Succs = succs
	b.Block = new(Block)
}

// Jump ends the present block with a jump.
func (b *Builder) Jump(to *Block) { b.End(Instr{Op: Jump}, to) }

// Branch ends it with a comparison of integers, or if size is not 0 of floating-point numbers.
func (b *Builder) Branch(cond Cond, size uint8, x, y Value, yes, no *Block) {
	block := b.Block
	b.End(Instr{Op: Branch, Cond: cond, Size: size, Args: []Value{x, y}}, yes, no)
	foldBranch(block)
}

// Start puts a block next in the text, and goes on there. The present one falls into it.
func (b *Builder) Start(block *Block) {
	b.Jump(block)
	b.Place(block)
}

// Place is Start, but leaves the present block to be ended later.
func (b *Builder) Place(block *Block) {
	b.Blocks, b.Block = append(b.Blocks, block), block
}
