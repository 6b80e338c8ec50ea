package event

import "aviion/addr"

// Transfer reports that a device was commanded to start DMA. A DMA event
// follows when the bytes move, unless the device rejects the command.
type Transfer DMA

// Kind returns KindTransfer.
func (*Transfer) Kind() Kind { return KindTransfer }

// Rule is a rule of the driver checker.
type Rule uint8

// The rules, each named after the mistake that it detects.
const (
	UnwiredDMA Rule = iota
	UnmarkedDMA
	TransferOverrun
	UnwiredAtInterrupt
	UseAfterRelease
	LeakedMemory
	LeakedWire
	StaleCacheLine
	DirtyCacheLine
	BadDMAAddress
	BusyDevice
)

func (r Rule) String() string { return RuleNames()[r] }

// RuleNames returns the name of each rule.
func RuleNames() []string {
	return []string{
		"unwired-dma", "unmarked-dma", "transfer-overrun", "unwired-at-interrupt",
		"use-after-release", "leaked-memory", "leaked-wire", "stale-cache-line", "dirty-cache-line",
		"bad-dma-address", "busy-device",
	}
}

// Warning reports that the checker found a driver breaking a rule.
type Warning struct {
	Rule Rule
	// Site is the driver's instruction, or 0 in a Go driver. Symbol names it.
	Site   addr.Logical
	Symbol string
	// Address and Physical are the memory concerned, or 0 where one is unknown.
	Address  addr.Logical
	Physical addr.Physical
	Message  string
	// Driver is the driver's name. Line is as "disk.c:42", or "" if the driver has no DWARF.
	Driver, Line string
}

// Kind returns KindWarning.
func (*Warning) Kind() Kind { return KindWarning }
