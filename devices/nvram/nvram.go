// Package nvram is the MK48T02: 2 KiB of memory with a battery, whose last eight
// bytes are a calendar. As on an AViiON, each byte is the low one of a word.
package nvram

import (
	"encoding/binary"
	"errors"
	"slices"
	"time"

	"aviion/addr"
	"aviion/bus"
	"aviion/devices/internal/bytewide"
)

const (
	// Base is where an AViiON has the chip.
	Base addr.Physical = 0xfff80000
	// Size is the length of its window.
	Size = 4 * cells
	// Calendar is the offset of the control register, which the date follows.
	Calendar = 4 * regControl
	// FileSize is the length of a file that keeps the chip between runs: its
	// bytes, a magic string, and the host's date when the calendar was last set.
	FileSize = cells + len(fileMark) + 8

	cells      = 2048
	regControl = cells - 8
	fileMark   = "AVNVRAM1"

	controlRead  = 0x40 // freezes the registers
	controlWrite = 0x80 // freezes them too; clearing it sets the date from them
)

// Config is what the chip is connected to.
type Config struct {
	// Now gives the date outside the machine.
	Now func() time.Time
	// Save, if not nil, is called for each change to the chip's file.
	Save func(offset int, data []byte)
}

// NVRAM is one chip.
type NVRAM struct {
	memory [regControl + 1]uint8 `state:"memory"`
	set    date                  `state:"set"`   // what the calendar was last set to
	setAt  int64                 `state:"setAt"` // when, in the host's Unix seconds; zero while the chip follows the host's date
	held   date                  `state:"held"`  // the registers while the control register holds them

	config Config `state:"-"`
}

// New returns a chip that holds zeros and the host's date.
func New(config Config) *NVRAM { return &NVRAM{config: config} }

// File returns the contents of the file that stores the chip between runs.
func (n *NVRAM) File() []byte {
	return binary.BigEndian.AppendUint64(slices.Concat(n.memory[:], n.set[:], []byte(fileMark)), uint64(n.setAt))
}

// SetFile fills the chip from what File returned, or from a bare dump of 2,048
// bytes, whose date is ignored.
func (n *NVRAM) SetFile(file []byte) error {
	switch {
	case len(file) == cells:
		n.setAt = 0
	case len(file) == FileSize && string(file[cells:][:len(fileMark)]) == fileMark:
		n.set, n.setAt = date(file[len(n.memory):]), int64(binary.BigEndian.Uint64(file[FileSize-8:]))
	default:
		return errors.New("not an NVRAM file, nor a dump of 2048 bytes")
	}
	copy(n.memory[:], file)
	n.memory[regControl] &^= controlRead | controlWrite
	return nil
}

// today returns the date that the counters have reached.
func (n *NVRAM) today() date {
	now := n.config.Now()
	if n.setAt == 0 {
		return dateOf(now)
	}
	return n.set.after(now.Unix() - n.setAt)
}

func (n *NVRAM) holding() bool { return n.memory[regControl]&(controlRead|controlWrite) != 0 }

// Load implements bus.Device.
func (n *NVRAM) Load(offset uint32, size bus.Size) (uint32, bool) { return n.Peek(offset, size) }

// Peek implements bus.Device.
func (n *NVRAM) Peek(offset uint32, size bus.Size) (uint32, bool) {
	var value uint8
	switch cell := offset / 4 % cells; {
	case cell <= regControl:
		value = n.memory[cell]
	case n.holding():
		value = n.held[cell-regControl-1]
	default:
		value = n.today()[cell-regControl-1]
	}
	return bus.Lane(uint32(value), offset, size), true
}

// Store implements bus.Device.
func (n *NVRAM) Store(offset uint32, size bus.Size, word uint32) bool {
	switch cell, value := int(offset/4%cells), uint8(word); {
	case !bytewide.Reaches(offset, size):
	case cell == regControl:
		n.setControl(value)
	case cell > regControl:
		n.held[cell-regControl-1] = value
	case n.memory[cell] != value:
		n.memory[cell] = value
		n.save(cell, []byte{value})
	}
	return true
}

func (n *NVRAM) setControl(value uint8) {
	old := n.memory[regControl]
	if !n.holding() {
		n.held = n.today()
	}
	n.memory[regControl] = value
	written := old&^value&controlWrite != 0
	if written {
		n.set, n.setAt = n.held, n.config.Now().Unix()
	}
	if written || (old^value)&^(controlRead|controlWrite) != 0 {
		n.save(regControl, n.File()[regControl:])
	}
}

func (n *NVRAM) save(offset int, data []byte) {
	if n.config.Save != nil {
		n.config.Save(offset, data)
	}
}
