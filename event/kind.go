package event

// Kind is a sort of event, or a set of them joined with |.
type Kind uint64

// The kinds. A listener for one of the first three makes the processor take
// one instruction at a time; the others leave it at full speed.
const (
	KindInstruction Kind = 1 << iota
	KindAccess
	KindWalk

	KindWatchedAccess
	KindTouch
	KindException
	KindFault
	KindFill
	KindFlush
	KindMark
	KindDMA
	KindConsole
	KindSyscall
	KindProcess
	KindVMCall
	KindMapping
	KindPaging
	KindWire
	KindWarning
	KindTransfer
	KindStop
	KindTurn
)
