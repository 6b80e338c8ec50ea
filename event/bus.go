package event

import "aviion/addr"

// Master is who drives an access on the bus.
type Master uint8

// The masters.
const (
	ByCPU      Master = iota
	ByCMMU            // a table search, or its write of U and M
	ByKernel          // Go code: the kernel, or a loader
	ByDMA             // a device
	ByDebugger        // a user's command
	ByCache           // a line being filled or copied back, which emits no Touch
)

func (m Master) String() string {
	return [...]string{"cpu", "cmmu", "kernel", "dma", "debugger", "cache"}[m]
}

// Touch reports an access to a watched frame, after it is done. An access that
// spans frames emits a single Touch.
type Touch struct {
	By      Master
	Address addr.Physical
	Length  uint32
	Write   bool
}

// Kind returns KindTouch.
func (*Touch) Kind() Kind { return KindTouch }

// DMA reports that a device is about to move bytes to or from memory.
type DMA struct {
	Device  string
	Address addr.Physical
	Length  uint32
	Write   bool // to memory
}

// Kind returns KindDMA.
func (*DMA) Kind() Kind { return KindDMA }

// Console reports bytes that the guest printed.
type Console struct {
	Text []byte
}

// Kind returns KindConsole.
func (*Console) Kind() Kind { return KindConsole }
