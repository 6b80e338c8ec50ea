package ir

// Unit is a translation unit.
type Unit struct {
	Globals []*Global
	Files   []string
	// Reserved are the registers that global register variables hold.
	Reserved []Reg
	// PIC asks for position-independent code.
	PIC bool
	// Debug is the tree of debugging entries, or nil.
	Debug *Entry
}

// Linkage says who sees a symbol.
type Linkage uint8

// The linkages.
const (
	Local Linkage = iota
	External
	Weak
	Common // a tentative definition
)

// Global is a function, a datum, an alias, a weak reference or text for the assembler.
type Global struct {
	Symbol
	Linkage Linkage
	Section string // or "" for the usual one
	Defined bool
	// Optional tells that it may be left out if nothing refers to it.
	Optional bool

	Func     *Func
	Data     []Datum // in order of offset, with zeros between
	ReadOnly bool
	Alias    *Global
	Text     string // of an asm declaration, which has no name
}

// Datum is some initialised bytes, or if Bytes is nil a word that holds an address.
type Datum struct {
	Offset  int64
	Bytes   []byte
	Address Value
}
