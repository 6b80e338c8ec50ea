// Package irq is interrupt lines, and the AViiON's controller that gathers them
// into each processor's one pin.
package irq

// Line is a level-sensitive wire from a device. A nil Line leads nowhere.
type Line func(asserted bool)

// Set drives the line. Driving it to the level that it has does nothing.
func (l Line) Set(asserted bool) {
	if l != nil {
		l(asserted)
	}
}

// Source is the number of a bit in the controller's status and enable registers.
type Source uint8

// The sources of the AV400 family that are wired here, or that the controller latches.
const (
	Software0       Source = 0
	Software1       Source = 1
	VME1            Source = 4
	SCSI            Source = 5
	VME2            Source = 6
	DMAInvalid      Source = 9
	VME3            Source = 10
	DMAWriteProtect Source = 11
	VME4            Source = 12
	DMACount        Source = 13
	VME5            Source = 14
	Ethernet        Source = 15
	DUART2          Source = 16
	DUART1          Source = 17
	VME6            Source = 19
	SYSFAIL         Source = 20
	CIO             Source = 21
	VME7            Source = 23
	ACFail          Source = 30
	Abort           Source = 31
)

// The sources of the 4600's extended controller that are wired here. Its four
// interval timers follow ExtendedPIT0.
const (
	ExtendedDUART2   Source = 13
	ExtendedSCSI     Source = 17
	ExtendedEthernet Source = 19
	ExtendedPIT0     Source = 27
	ExtendedCounter  Source = 31
)

// Bit returns the source's bit.
func (s Source) Bit() uint32 { return 1 << s }
